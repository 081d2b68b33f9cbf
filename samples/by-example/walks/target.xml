<feed xmlns="http://www.w3.org/2005/Atom">
  <title>Walks: Coast</title>
  <entry>
    <title>Cliff path (9 km)</title>
    <link href="walks/cliff.html"/>
    <summary>Lighthouse, Old quarry and Harbour</summary>
  </entry>
  <entry>
    <title>Over the dunes (4 km)</title>
    <link href="walks/dunes.html"/>
    <summary>Harbour and Bird hide</summary>
  </entry>
</feed>
