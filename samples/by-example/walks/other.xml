<walks area="Hills">
  <walk code="ridge" km="17">
    <name>The long ridge</name>
    <stop>Tarn</stop>
    <stop>Cairn</stop>
    <stop>Summit</stop>
    <stop>Sheepfold</stop>
  </walk>
  <walk code="falls" km="2">
    <name>To the falls</name>
    <stop>Footbridge</stop>
  </walk>
</walks>
