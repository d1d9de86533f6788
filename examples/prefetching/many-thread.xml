<?xml version="1.0"?>
<!-- The machine of Lee et al., "Many-Thread Aware Prefetching Mechanisms for GPGPU Applications", Table II: like an
     8800 GT, with no data cache. An L1 of one line stands for the request queue, in which requests merge.
     many-thread.sh repeats the paper's main experiments on it. -->
<sdl version="2.0"/>

<variables>
  <sms>14</sms>
  <channels>8</channels>
</variables>

<sst>
  <component name="gpu" type="gpu.Gpu">
    <params>
      <sms>$sms</sms>
      <clock>900MHz</clock>
      <trace>synthetic:vecadd</trace>
      <sm.maxWarps>24</sm.maxWarps>
      <sm.maxBlocks>8</sm.maxBlocks>
      <!-- The card has 8,192. This is the least that holds a block of every kernel of the suite. -->
      <sm.registers>10240</sm.registers>
      <sm.sharedSize>16KiB</sm.sharedSize>
      <sm.schedulers>1</sm.schedulers>
      <sm.fetchWarps>1</sm.fetchWarps>
      <sm.fetchWidth>1</sm.fetchWidth>
      <sm.decodeCycles>5</sm.decodeCycles>
      <sm.stallOnBranch>all</sm.stallOnBranch>
      <sm.branchCycles>1</sm.branchCycles>
      <sm.issueCycles>all=4 intMul=16 fpDiv=32</sm.issueCycles>
      <sm.latencies>all=4 intMul=16 fpDiv=32</sm.latencies>
      <sm.intervals>all=0</sm.intervals>
      <sm.parameterSpace>shared</sm.parameterSpace>
      <sm.sharedCycles>2</sm.sharedCycles>
      <sm.sharedBanks>16</sm.sharedBanks>
      <sm.l1i.size>4KiB</sm.l1i.size>
      <sm.l1c.hitCycles>1</sm.l1c.hitCycles>
      <sm.l1t.hitCycles>1</sm.l1t.hitCycles>
      <sm.l1d.size>64B</sm.l1d.size>
      <sm.l1d.ways>1</sm.l1d.ways>
      <sm.l1d.lineBytes>64B</sm.l1d.lineBytes>
      <sm.l1d.sectorBytes>0</sm.l1d.sectorBytes>
      <sm.l1d.allocateOn>fill</sm.l1d.allocateOn>
      <sm.l1d.hitCycles>4</sm.l1d.hitCycles>
      <sm.l1d.promotePrefetches>true</sm.l1d.promotePrefetches>
      <sm.l1d.mshrs.entries>128</sm.l1d.mshrs.entries>
      <sm.l1d.prefetchQueueEntries>64</sm.l1d.prefetchQueueEntries>
    </params>
    <repeat var="i" count="sms"> <link name="sm$i" port="memory$i" latency="1ns"/> </repeat>
  </component>

  <component name="network" type="noc.Simple">
    <params> <clock>900MHz</clock> <latencyCycles>20</latencyCycles> </params>
    <repeat var="i" count="sms"> <link name="sm$i" port="upper$i" latency="1ns"/> </repeat>
    <repeat var="i" count="channels"> <link name="dram$i" port="lower$(sms + i)" latency="1ns"/> </repeat>
  </component>

  <!-- 57.6 GB/s in all: each channel moves 64 bytes in 8 cycles of 900 MHz. Table II's latencies add up to under
       70 cycles for a load; extraLatency, which is not in the paper, makes that about 400. -->
  <repeat var="i" count="channels">
    <component name="dram$i" type="dram.Controller">
      <params>
        <preset>macsim</preset>
        <clock>900MHz</clock>
        <channels>1</channels>
        <banksPerGroup>16</banksPerGroup>
        <burstCycles>8</burstCycles>
        <blockingBanks>false</blockingBanks>
        <tCL>11</tCL> <tRCD>11</tRCD> <tRP>13</tRP>
        <extraLatency>370ns</extraLatency>
        <merge>burst</merge>
        <scheduler>demand-first</scheduler>
        <slices>$channels</slices>
        <slice>$i</slice>
        <hashSlices>true</hashSlices>
      </params>
      <link name="dram$i" port="upper0" latency="1ns"/>
    </component>
  </repeat>
</sst>
