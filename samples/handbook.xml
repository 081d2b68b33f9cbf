<?xml version="1.0" encoding="UTF-8"?>
<book xmlns="http://docbook.org/ns/docbook" xmlns:xlink="http://www.w3.org/1999/xlink"
      version="5.0" xml:lang="en">
  <info>
    <title>The Pipeline Handbook</title>
    <subtitle>Answering questions about text with small programs</subtitle>
    <author>
      <orgname>The Recto project</orgname>
    </author>
    <edition>Sample edition</edition>
  </info>

  <preface xml:id="preface">
    <title>About this book</title>
    <para>This short book shows what longer documents need: chapters, a reference page, a
      bibliography, an index, and text that depends on the reader's system.</para>
    <tip>
      <title>Try the parameters</title>
      <para>Set <parameter>show.conditions</parameter> to 1 to see the conditional text in
        <xref linkend="clipboard"/>, and <parameter>profile.os</parameter> to
        <literal>linux</literal> or <literal>mac</literal> to keep one version of it. Set
        <parameter>split</parameter> to 1 for a page per chapter.</para>
    </tip>
  </preface>

  <chapter xml:id="pipes">
    <title>Pipes</title>
    <para>A <firstterm>pipe</firstterm><indexterm><primary>pipe</primary></indexterm> makes the
      output of one program the input of the next. The programs run at the same time, and neither
      knows of the other.</para>

    <section xml:id="streams">
      <title>Three streams</title>
      <para>Every program starts with three open streams <citation>POSIX</citation>.</para>
      <variablelist>
        <varlistentry>
          <term>Standard input<indexterm><primary>stream</primary><secondary>input</secondary></indexterm></term>
          <listitem>
            <para>What it reads: the keyboard, unless you say otherwise.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term>Standard output<indexterm><primary>stream</primary><secondary>output</secondary></indexterm></term>
          <listitem>
            <para>Its results. This is the stream that a pipe carries.</para>
          </listitem>
        </varlistentry>
        <varlistentry>
          <term>Standard error<indexterm><primary>stream</primary><secondary>error</secondary></indexterm></term>
          <listitem>
            <para>Its complaints, which pass the pipe by and reach your screen.</para>
          </listitem>
        </varlistentry>
      </variablelist>
      <caution>
        <para>Never send output to the file that you are reading. In
          <code>sort notes > notes</code>, the shell empties the file before
          <command>sort</command> starts.</para>
      </caution>
    </section>

    <section xml:id="clipboard">
      <title>Into the clipboard</title>
      <para>A pipeline can end in the clipboard<indexterm><primary>clipboard</primary></indexterm>,
        ready for you to paste.</para>
      <para os="linux">On Linux, end it with <command>wl-copy</command> under Wayland, or with
        <command>xclip -selection clipboard</command> under X11.</para>
      <para os="mac">On macOS, end it with <command>pbcopy</command>.</para>
      <remark>Add a paragraph for Windows.</remark>
    </section>
  </chapter>

  <chapter xml:id="counting">
    <title>Counting things</title>
    <para>Many questions come down to <quote>which is the most common?</quote> One pattern answers
      them all: put each thing on a line, sort the lines, and count the runs.</para>

    <section xml:id="words">
      <title>The most common words</title>
      <example xml:id="top-words">
        <title>The ten most common words of a file</title>
        <programlisting language="sh">tr -cs '[:alpha:]' '\n' &lt; <replaceable>file</replaceable> | <co xml:id="co-split"/>
  tr '[:upper:]' '[:lower:]' |
  sort | uniq -c | <co xml:id="co-count"/>
  sort -rn | head <co xml:id="co-rank"/></programlisting>
        <calloutlist>
          <callout arearefs="co-split">
            <para>Turns each run of other characters than letters into a line break.</para>
          </callout>
          <callout arearefs="co-count">
            <para>Brings equal words together<indexterm><primary>sorting</primary></indexterm>,
              so that <xref linkend="uniq"/> can count them.</para>
          </callout>
          <callout arearefs="co-rank">
            <para>Puts the largest counts first, and keeps ten.</para>
          </callout>
        </calloutlist>
      </example>
      <para>Change the first stage of <xref linkend="top-words"/>, and the rest counts visitors in
        a log, or kinds of file in a folder.<indexterm><primary>counting</primary><seealso>sorting</seealso></indexterm></para>
      <sidebar>
        <title>Build it a stage at a time</title>
        <para>Run the first program alone and look at what comes out. Then press
          <keycap>↑</keycap>, add a stage, and look again.</para>
      </sidebar>
    </section>
  </chapter>

  <reference xml:id="commands">
    <title>Command reference</title>
    <refentry xml:id="uniq">
      <refmeta>
        <refentrytitle>uniq</refentrytitle>
        <manvolnum>1</manvolnum>
      </refmeta>
      <refnamediv>
        <refname>uniq</refname>
        <refpurpose>fold runs of equal lines into one</refpurpose>
      </refnamediv>
      <refsynopsisdiv>
        <cmdsynopsis>
          <command>uniq</command>
          <group>
            <arg choice="plain"><option>-c</option></arg>
            <arg choice="plain"><option>-d</option></arg>
            <arg choice="plain"><option>-u</option></arg>
          </group>
          <arg><replaceable>input</replaceable> <arg><replaceable>output</replaceable></arg></arg>
        </cmdsynopsis>
      </refsynopsisdiv>
      <refsection>
        <title>Options</title>
        <informaltable>
          <thead>
            <tr>
              <th>Option</th>
              <th>Prints</th>
            </tr>
          </thead>
          <tbody>
            <tr>
              <td><option>-c</option></td>
              <td>Each line after the length of its run</td>
            </tr>
            <tr>
              <td><option>-d</option></td>
              <td>Only the lines that repeat<indexterm><primary>duplicates</primary></indexterm></td>
            </tr>
            <tr>
              <td><option>-u</option></td>
              <td>Only the lines that do not</td>
            </tr>
          </tbody>
        </informaltable>
      </refsection>
    </refentry>
  </reference>

  <bibliography>
    <biblioentry>
      <abbrev>POSIX</abbrev>
      <author>
        <orgname>IEEE and The Open Group</orgname>
      </author>
      <title xlink:href="https://pubs.opengroup.org/onlinepubs/9699919799/">The Open Group Base Specifications, Issue 7</title>
      <pubdate>2018</pubdate>
    </biblioentry>
  </bibliography>

  <index/>
</book>
