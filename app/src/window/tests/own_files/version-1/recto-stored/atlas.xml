<article xmlns="http://docbook.org/ns/docbook" xmlns:xi="http://www.w3.org/2001/XInclude" version="5.0">
<title>Rivers</title>
<para>The Wharfe runs east.</para>
<xi:include href="tarns.xml"/>
</article>
