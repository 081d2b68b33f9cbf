<?xml version="1.0" encoding="UTF-8"?>
<article xmlns="http://docbook.org/ns/docbook" xmlns:xlink="http://www.w3.org/1999/xlink"
         version="5.2" xml:lang="en">
  <title>Untitled</title>
  <para></para>
</article>
