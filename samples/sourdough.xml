<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE article PUBLIC "-//OASIS//DTD DocBook XML V4.5//EN"
  "http://www.oasis-open.org/docbook/xml/4.5/docbookx.dtd" [
<!ENTITY oven "240&#160;&#176;C">
]>
<article lang="en">
  <articleinfo>
    <title>A Plain Sourdough Loaf</title>
    <subtitle>Three ingredients, and a day of mostly waiting</subtitle>
    <corpauthor>The Recto project</corpauthor>
    <abstract>
      <para>Bread needs flour, water, salt and time. This recipe gives one loaf with a crisp crust
        and an open crumb, and explains enough for you to change it.</para>
    </abstract>
  </articleinfo>

  <sect1 id="ingredients">
    <title>Ingredients</title>
    <para>Bakers give each weight as a share of the flour, so that a recipe scales to any number
      of loaves. The share of water is the dough&rsquo;s
      <glossterm linkend="hydration">hydration</glossterm>.</para>
    <table id="formula">
      <title>The formula for one loaf</title>
      <tgroup cols="4">
        <colspec colname="kind"/>
        <colspec colname="ingredient"/>
        <colspec colname="weight" align="right"/>
        <colspec colname="share" align="right"/>
        <thead>
          <row>
            <entry namest="kind" nameend="ingredient">Ingredient</entry>
            <entry>Grams</entry>
            <entry>Share</entry>
          </row>
        </thead>
        <tfoot>
          <row>
            <entry namest="kind" nameend="ingredient">Dough</entry>
            <entry>960</entry>
            <entry>192%</entry>
          </row>
        </tfoot>
        <tbody>
          <row>
            <entry morerows="1">Flour</entry>
            <entry>Strong white</entry>
            <entry>450</entry>
            <entry>90%</entry>
          </row>
          <row>
            <entry>Wholemeal</entry>
            <entry>50</entry>
            <entry>10%</entry>
          </row>
          <row>
            <entry morerows="2">The rest</entry>
            <entry>Lukewarm water</entry>
            <entry>350</entry>
            <entry>70%</entry>
          </row>
          <row>
            <entry>Ripe <glossterm linkend="starter">starter</glossterm></entry>
            <entry>100</entry>
            <entry>20%</entry>
          </row>
          <row>
            <entry>Salt</entry>
            <entry>10</entry>
            <entry>2%</entry>
          </row>
        </tbody>
      </tgroup>
    </table>
    <tip>
      <para>A starter is ripe when it has doubled since its last feed and its top is still
        domed.</para>
    </tip>
  </sect1>

  <sect1 id="method">
    <title>Method</title>
    <para>The times in <xref linkend="schedule"/> suit a kitchen at about 24&nbsp;&deg;C.<footnote>
        <para>In a cooler room, allow some hours more for the first rise.</para>
      </footnote> Trust the dough more than the clock.</para>
    <figure id="schedule">
      <title>From mixing to the oven</title>
      <mediaobject>
        <imageobject>
          <imagedata fileref="images/schedule.svg" format="SVG"/>
        </imageobject>
        <textobject>
          <phrase>One hour of rest, five of rising, fourteen in the refrigerator and one of
            baking.</phrase>
        </textobject>
      </mediaobject>
    </figure>

    <sect2 id="first-day">
      <title>The first day</title>
      <procedure>
        <step>
          <para>Mix everything in <xref linkend="formula"/> until no dry flour is left. Cover it,
            and let it rest for an hour.</para>
        </step>
        <step id="rise">
          <para>Let the dough rise by half. During the first two hours, fold it four times:</para>
          <substeps>
            <step>
              <para>With a wet hand, lift one side and lay it over the middle.</para>
            </step>
            <step>
              <para>Turn the bowl, and repeat until you have gone all the way round.</para>
            </step>
          </substeps>
        </step>
        <step>
          <para>Shape a tight ball. Put it seam up in a floured basket, and chill it
            overnight.</para>
        </step>
      </procedure>
    </sect2>

    <sect2 id="second-day">
      <title>The second day</title>
      <orderedlist>
        <listitem>
          <para>Heat the oven to &oven;, with a lidded iron pot inside.</para>
        </listitem>
        <listitem>
          <para>Turn the loaf into the pot and slash its top.</para>
        </listitem>
        <listitem>
          <para>Bake for 20 minutes with the lid on, then for about 25 without it.</para>
        </listitem>
      </orderedlist>
      <warning>
        <para>The lid is at &oven; too, and does not look it. Leave an oven glove on its
          handle.</para>
      </warning>
    </sect2>
  </sect1>

  <sect1 id="questions">
    <title>When it goes wrong</title>
    <qandaset defaultlabel="qanda">
      <qandaentry>
        <question>
          <para>Why is my loaf dense?</para>
        </question>
        <answer>
          <para>Most often it rose too little. Give <xref linkend="rise"/> more time.</para>
        </answer>
      </qandaentry>
      <qandaentry>
        <question>
          <para>Why is the crumb sticky?</para>
        </question>
        <answer>
          <para>You cut it warm. It is hard, but <emphasis>wait two hours</emphasis>.</para>
          <!-- Rye needs a whole day. Worth a question of its own? -->
        </answer>
      </qandaentry>
    </qandaset>
  </sect1>

  <glossary>
    <glossentry id="hydration">
      <glossterm>Hydration</glossterm>
      <glossdef>
        <para>The weight of the water, divided by that of the flour. A wetter dough gives larger
          holes, and is harder to shape.</para>
      </glossdef>
    </glossentry>
    <glossentry>
      <glossterm>Levain</glossterm>
      <glosssee otherterm="starter"/>
    </glossentry>
    <glossentry id="starter">
      <glossterm>Starter</glossterm>
      <glossdef>
        <para>Flour and water in which wild yeasts and lactic acid bacteria live.</para>
      </glossdef>
    </glossentry>
  </glossary>
</article>
