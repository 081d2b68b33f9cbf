<article xmlns="http://docbook.org/ns/docbook" version="5.0"
    xmlns:xlink="http://www.w3.org/1999/xlink">
  <title>Oiling a Chain</title>
  <section xml:id="clean">
    <title>Clean it first</title>
    <para>See <link xlink:href="rags.html">which <emphasis>rags</emphasis> to use</link>.</para>
    <section xml:id="tools">
      <title>What you need</title>
      <itemizedlist>
        <listitem><para>An old toothbrush</para></listitem>
        <listitem><para>A <emphasis>little</emphasis> degreaser</para></listitem>
        <listitem><para>Newspaper</para></listitem>
      </itemizedlist>
      <note><para>Keep it off the brakes.</para></note>
    </section>
  </section>
</article>
