/** The SDL of a ring of clocked nodes that do next to nothing, each with the ends of four links of 1 ns. */
export function ring(count: number): string {
  return `<sdl version="2.0"/>
<sst>
  <repeat var="i" count="${count}">
    <component name="n$i" type="coreTestElement.coreTestComponent">
      <params> <workPerCycle>0</workPerCycle> <commFreq>2</commFreq> <commSize>0</commSize> </params>
      <link name="x$i" port="Elink" latency="1ns"/> <link name="x$((i + 1) % ${count})" port="Wlink" latency="1ns"/>
      <link name="y$i" port="Nlink" latency="1ns"/> <link name="y$((i + 100) % ${count})" port="Slink" latency="1ns"/>
    </component>
  </repeat>
</sst>`;
}
