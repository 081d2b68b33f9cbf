<?xml version="1.0" encoding="UTF-8"?>
<article xmlns="http://docbook.org/ns/docbook" xmlns:xlink="http://www.w3.org/1999/xlink"
         version="5.0" xml:lang="en">
  <info>
    <title>A Tour of Recto</title>
    <subtitle>Write DocBook in the page that your readers will see</subtitle>
    <author>
      <orgname>The Recto project</orgname>
    </author>
    <abstract>
      <para>This page is a DocBook article, run through an XSLT stylesheet. It is also the place
        where you edit that article. Click anywhere and type: nothing is written to disk until
        you save.</para>
    </abstract>
  </info>

  <section xml:id="writing">
    <title>Write in the page</title>
    <para>Click at the end of this sentence and add a few words of your own.</para>
    <para>Each key changes the DocBook source. Recto then runs again only those parts of the
      stylesheet that read what you changed, and patches the page. What you see is therefore
      <emphasis>the real output</emphasis>, never an imitation of it.</para>
    <figure xml:id="loop">
      <title>The way of a key press</title>
      <mediaobject>
        <imageobject>
          <imagedata fileref="images/loop.svg"/>
        </imageobject>
        <textobject>
          <phrase>A key press edits the source, the stylesheet turns the edit into a patch, and
            the patch updates the page.</phrase>
        </textobject>
      </mediaobject>
    </figure>
    <para>The keys are those of a word processor.</para>
    <itemizedlist>
      <listitem>
        <para><keycap>Enter</keycap> splits a paragraph, or starts the next item. Try it
          here.</para>
      </listitem>
      <listitem>
        <para><keycap>Backspace</keycap> at the start of a paragraph joins it to the one
          before.</para>
      </listitem>
      <listitem>
        <para><keycap>Tab</keycap> indents an item, or moves to the next cell of a table.</para>
      </listitem>
    </itemizedlist>
    <tip>
      <para>Change the title of this section and watch the contents above. You can type in the
        contents, too: both show the same words of the source.</para>
    </tip>
  </section>

  <section xml:id="structure">
    <title>Let the structure do the work</title>
    <para>Numbers, the contents and cross-references come from the stylesheet, so they are always
      right. Move this section, and the reference to <xref linkend="publishing"/> follows. So do
      the references to <xref linkend="loop"/> and <xref linkend="keys"/>.<footnote>
        <para>Footnotes are numbered for you as well, and you edit them where they appear.</para>
      </footnote></para>

    <section xml:id="commands">
      <title>Commands</title>
      <para>The menus offer what DocBook allows at the caret, and fill in the parts that an element
        requires.</para>
      <table xml:id="keys">
        <title>Keys to start with</title>
        <tgroup cols="2">
          <colspec colname="key" colwidth="1*"/>
          <colspec colname="action" colwidth="2*"/>
          <thead>
            <row>
              <entry>Key</entry>
              <entry>Action</entry>
            </row>
          </thead>
          <tbody>
            <row>
              <entry><keycombo><keycap>Ctrl</keycap><keycap>I</keycap></keycombo></entry>
              <entry>Emphasize the selection</entry>
            </row>
            <row>
              <entry><keycombo><keycap>Ctrl</keycap><keycap>F</keycap></keycombo></entry>
              <entry>Find and replace</entry>
            </row>
            <row>
              <entry><keycombo><keycap>Ctrl</keycap><keycap>Z</keycap></keycombo></entry>
              <entry>Undo, a word at a time</entry>
            </row>
            <row>
              <entry><keycombo><keycap>Ctrl</keycap><keycap>S</keycap></keycombo></entry>
              <entry>Save</entry>
            </row>
          </tbody>
        </tgroup>
      </table>
    </section>

    <section xml:id="source">
      <title>The source stays yours</title>
      <para>The tree beside the page follows the caret. Saving changes only the bytes that you
        edited: indentation, comments and entity references stay as they were, so a diff shows
        your words and nothing else.</para>
      <note>
        <para>Recto validates as you type, and lists what it finds among the problems. It never
          stops you from editing or saving.</para>
      </note>
    </section>
  </section>

  <section xml:id="designing">
    <title>Change the design</title>
    <para>The same article can look quite different. Choose another stylesheet:</para>
    <variablelist>
      <varlistentry>
        <term><literal>builtin:outline</literal></term>
        <listitem>
          <para>The headings alone, for planning.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term><literal>builtin:slides</literal></term>
        <listitem>
          <para>A slide for each section.</para>
        </listitem>
      </varlistentry>
      <varlistentry>
        <term>DocBook XSL</term>
        <listitem>
          <para>The standard stylesheets, unmodified, if they are installed.</para>
        </listitem>
      </varlistentry>
    </variablelist>
    <para>To change one part of a design, inspect it in the page and override the template that
      made it. The page follows as you type. A template for notes might read:</para>
    <programlisting language="xml">&lt;xsl:template match="d:note"> <co xml:id="co-match"/>
  &lt;aside class="margin-note">
    &lt;xsl:apply-templates/> <co xml:id="co-apply"/>
  &lt;/aside>
&lt;/xsl:template></programlisting>
    <calloutlist>
      <callout arearefs="co-match">
        <para>The rule applies to every <tag>note</tag>.</para>
      </callout>
      <callout arearefs="co-apply">
        <para>The note's paragraphs go here, and you can still type in them.</para>
      </callout>
    </calloutlist>
  </section>

  <section xml:id="publishing">
    <title>Publish</title>
    <procedure>
      <step>
        <para>Save the document.</para>
      </step>
      <step>
        <para>Choose <menuchoice><guimenu>File</guimenu><guimenuitem>Publish</guimenuitem></menuchoice>,
          or run:</para>
        <screen><prompt>$ </prompt><userinput>recto publish tour.xml -o site</userinput></screen>
      </step>
      <step>
        <para>Copy the folder <filename>site</filename> to any web server. It holds the page with
          its styles and images.</para>
      </step>
    </procedure>
    <para>The elements of DocBook are described in
      <link xlink:href="https://tdg.docbook.org/tdg/5.0/">DocBook: The Definitive Guide</link>.</para>
  </section>
</article>
