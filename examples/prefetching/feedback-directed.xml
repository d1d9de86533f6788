<?xml version="1.0"?>
<!-- The machine of Srinath et al., "Feedback Directed Prefetching", Table 3.
     feedback-directed.sh repeats the paper's main experiments on it. -->
<sdl version="2.0"/>

<sst>
  <component name="cpu" type="cpu.Core">
    <params>
      <trace>synthetic:stream</trace>
      <clock>4GHz</clock>
      <width>8</width>
      <intUnits>8</intUnits>
      <fpUnits>8</fpUnits>
      <memoryUnits>4</memoryUnits>
      <robEntries>128</robEntries>
      <storeQueueEntries>64</storeQueueEntries>
      <frontEndCycles>18</frontEndCycles>
      <l1i.size>64KiB</l1i.size>
      <l1i.hitCycles>2</l1i.hitCycles>
      <l1d.size>64KiB</l1d.size>
      <l1d.ways>4</l1d.ways>
      <l1d.hitCycles>2</l1d.hitCycles>
    </params>
    <link name="l2" port="memory" latency="250ps"/>
  </component>

  <component name="l2" type="cache.Cache">
    <params>
      <clock>4GHz</clock>
      <size>1MiB</size>
      <ways>16</ways>
      <banks>8</banks>
      <hitCycles>10</hitCycles>
      <coherence>none</coherence>
      <allocateOn>fill</allocateOn>
      <mshrs.entries>128</mshrs.entries>
      <missQueueEntries>128</missQueueEntries>
      <prefetchQueueEntries>128</prefetchQueueEntries>
      <prefetcher>fdp</prefetcher>
    </params>
    <link name="l2" port="upper0" latency="250ps"/>
    <link name="bus" port="lower0" latency="250ps"/>
  </component>

  <!-- At least 500 cycles, and 4.5 GB/s. Its short queue leaves prefetches waiting in the L2, behind the demands. -->
  <component name="memory" type="dram.FixedLatency">
    <params>
      <latency>125ns</latency>
      <bandwidth>4.5GB/s</bandwidth>
      <queueEntries>2</queueEntries>
    </params>
    <link name="bus" port="upper0" latency="250ps"/>
  </component>
</sst>
