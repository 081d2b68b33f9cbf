<walks area="Coast">
  <walk code="cliff" km="9">
    <name>Cliff path</name>
    <stop>Lighthouse</stop>
    <stop>Old quarry</stop>
    <stop>Harbour</stop>
  </walk>
  <walk code="dunes" km="4">
    <name>Over the dunes</name>
    <stop>Harbour</stop>
    <stop>Bird hide</stop>
  </walk>
</walks>
