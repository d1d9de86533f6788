<?xml version="1.0"?>
<!-- The machine of Turner, "On Replay and Hazards in Graphics Processing Units", Table 4.2. compare.sh runs the thesis's
     main experiment on it. Its "26k" of shared memory and 16 KiB of L2 for each controller look like misprints, and are
     kept as printed. It gives no latencies; these are round figures for a Fermi. -->
<sdl version="2.0"/>

<variables>
  <sms>10</sms>
  <slices>6</slices>
  <clock>700MHz</clock>
  <uncore>1400MHz</uncore>
  <!-- Enough to keep a link busy for its round trip. -->
  <credits>256</credits>
  <wire>40ns</wire>
</variables>

<sst>
  <component name="gpu" type="gpu.Gpu">
    <params>
      <sms>$sms</sms>
      <clock>$clock</clock>
      <dispatchLatency>$wire</dispatchLatency>
      <trace>suite:bfs</trace>
      <sm.schedulers>2</sm.schedulers>
      <sm.hazards>stall</sm.hazards>
      <sm.scheduler>two-level</sm.scheduler>
      <sm.issueWidth>2</sm.issueWidth>
      <sm.bufferEntries>8</sm.bufferEntries>
      <sm.maxWarps>64</sm.maxWarps>
      <sm.maxBlocks>8</sm.maxBlocks>
      <sm.sharedSize>26KiB</sm.sharedSize>
      <sm.fetchWarps>2</sm.fetchWarps>
      <sm.units>all=sp transcendental=sfu intDiv=sfu fpDiv=sfu convert=sfu memory=memory</sm.units>
      <sm.sharedUnits>sfu=1 memory=1</sm.sharedUnits>
      <sm.latencies>all=10</sm.latencies>
      <sm.intervals>all=1 transcendental=4 convert=4 intDiv=8 fpDiv=8</sm.intervals>
      <sm.l1d.size>48KiB</sm.l1d.size>
      <sm.l1d.ways>6</sm.l1d.ways>
      <sm.l1d.sectorBytes>0</sm.l1d.sectorBytes>
      <sm.l1d.writePolicy>evict</sm.l1d.writePolicy>
      <sm.l1d.mshrs.entries>32</sm.l1d.mshrs.entries>
      <sm.l1c.ways>2</sm.l1c.ways>
      <sm.l1t.size>5KiB</sm.l1t.size>
      <sm.l1t.ways>20</sm.l1t.ways>
      <sm.l1t.lineBytes>32B</sm.l1t.lineBytes>
    </params>
    <repeat var="i" count="sms"> <link name="sm$i" port="memory$i" latency="$wire"/> </repeat>
  </component>

  <component name="network" type="noc.Simple">
    <params> <clock>$uncore</clock> <queueEntries>$credits</queueEntries> </params>
    <repeat var="i" count="sms"> <link name="sm$i" port="upper$i" latency="$wire"/> </repeat>
    <repeat var="i" count="slices"> <link name="l2.$i" port="lower$(sms + i)" latency="$wire"/> </repeat>
  </component>

  <repeat var="i" count="slices">
    <component name="l2.$i" type="cache.Cache">
      <params>
        <clock>$uncore</clock>
        <size>16KiB</size>
        <ways>8</ways>
        <lineBytes>32B</lineBytes>
        <queueEntries>$credits</queueEntries>
        <mshrs.entries>128</mshrs.entries>
        <coherence>none</coherence>
        <slices>$slices</slices>
        <slice>$i</slice>
      </params>
      <link name="l2.$i" port="upper0" latency="$wire"/>
      <link name="dram$i" port="lower0" latency="$wire"/>
    </component>
    <component name="dram$i" type="dram.Controller">
      <params>
        <preset>gddr5</preset>
        <clock>1111ps</clock>
        <queueEntries>$credits</queueEntries>
        <slices>$slices</slices>
        <slice>$i</slice>
      </params>
      <link name="dram$i" port="upper0" latency="$wire"/>
    </component>
  </repeat>
</sst>
