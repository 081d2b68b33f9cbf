<article xmlns="http://docbook.org/ns/docbook" version="5.0"
    xmlns:xlink="http://www.w3.org/1999/xlink">
  <title>Mending a Puncture</title>
  <section xml:id="find">
    <title>Find the hole</title>
    <para>Pump up the tube and <emphasis>listen</emphasis>.</para>
    <note><para>Water shows a slow leak.</para></note>
    <section xml:id="tyre">
      <title>Check the tyre</title>
      <para>The thorn may still be there.</para>
    </section>
  </section>
  <section xml:id="patch">
    <title>Patch it</title>
    <itemizedlist>
      <listitem><para>Roughen the rubber.</para></listitem>
      <listitem><para>Let the glue dry.</para></listitem>
    </itemizedlist>
    <para>Or <link xlink:href="tubes.html">buy a tube</link>.</para>
  </section>
</article>
