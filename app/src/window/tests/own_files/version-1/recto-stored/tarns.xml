<section xmlns="http://docbook.org/ns/docbook">
<title>Tarns</title>
<para>The water is cold.</para>
</section>
