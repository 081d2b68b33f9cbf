<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "docbook/names.ent"> %names;]>
<!-- builtin:article: a DocBook 4 or 5 article, book or reference page as HTML. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <!-- Later modules outrank earlier ones, so a mode's rule for "*" must come first. -->
  <xsl:import href="docbook/common.xsl"/>
  <xsl:import href="docbook/words.xsl"/>
  <xsl:import href="docbook/numbers.xsl"/>
  <xsl:import href="docbook/conditions.xsl"/>
  <xsl:import href="docbook/pages.xsl"/>
  <xsl:import href="docbook/search.xsl"/>
  <xsl:import href="docbook/info.xsl"/>
  <xsl:import href="docbook/divisions.xsl"/>
  <xsl:import href="docbook/contents.xsl"/>
  <xsl:import href="docbook/blocks.xsl"/>
  <xsl:import href="docbook/lists.xsl"/>
  <xsl:import href="docbook/tables.xsl"/>
  <xsl:import href="docbook/columns.xsl"/>
  <xsl:import href="docbook/media.xsl"/>
  <xsl:import href="docbook/listings.xsl"/>
  <xsl:import href="docbook/inlines.xsl"/>
  <xsl:import href="docbook/synopses.xsl"/>
  <xsl:import href="docbook/links.xsl"/>
  <xsl:import href="docbook/references.xsl"/>
  <xsl:import href="docbook/olinks.xsl"/>
  <xsl:import href="docbook/grammars.xsl"/>
  <xsl:import href="docbook/footnotes.xsl"/>
  <xsl:import href="docbook/glossary.xsl"/>
  <xsl:import href="docbook/bibliography.xsl"/>
  <xsl:import href="docbook/index.xsl"/>

  <xsl:output method="html" encoding="UTF-8" indent="no" doctype-system="about:legacy-compat"/>

  <!-- Levels of headings in the contents; 0 leaves the contents out. -->
  <xsl:param name="toc.depth" select="2"/>
  <!-- Levels of sections that get a number; 0 numbers no heading. -->
  <xsl:param name="number.depth" select="3"/>
  <!-- 1 writes a page for each chapter of a book, or each top section of an article. -->
  <xsl:param name="split" select="0"/>
  <!-- 1 gives a split document a page for searching it. -->
  <xsl:param name="search" select="1"/>
  <!-- The longest listing that gets syntax colours, in characters; 0 colours none. -->
  <xsl:param name="highlight.limit" select="20000"/>
  <!-- Where an olink expects another document's site; %d stands for that document's name. -->
  <xsl:param name="olink.site" select="'../%d/'"/>
  <!-- A CSS file of your own, linked after the built-in one. -->
  <xsl:param name="css" select="''"/>

  <!-- 1 shows remark elements. -->
  <xsl:param name="show.remarks" select="0"/>
  <!-- 1 shows XML comments and processing instructions. -->
  <xsl:param name="show.comments" select="0"/>
  <!-- 1 shows index terms where they stand. -->
  <xsl:param name="show.indexterms" select="0"/>
  <!-- 1 marks conditional text with its conditions. -->
  <xsl:param name="show.conditions" select="0"/>
  <!-- 1 marks what the revisionflag attribute calls added, changed or deleted. -->
  <xsl:param name="show.revisions" select="0"/>

  <!-- Values of the arch attribute to keep, separated by semicolons; empty keeps all. -->
  <xsl:param name="profile.arch" select="''"/>
  <!-- Values of the audience attribute to keep. -->
  <xsl:param name="profile.audience" select="''"/>
  <!-- Values of the condition attribute to keep. -->
  <xsl:param name="profile.condition" select="''"/>
  <!-- Values of the conformance attribute to keep. -->
  <xsl:param name="profile.conformance" select="''"/>
  <!-- Values of the os attribute to keep. -->
  <xsl:param name="profile.os" select="''"/>
  <!-- Values of the outputformat attribute to keep. -->
  <xsl:param name="profile.outputformat" select="''"/>
  <!-- Values of the revision attribute to keep. -->
  <xsl:param name="profile.revision" select="''"/>
  <!-- Values of the security attribute to keep. -->
  <xsl:param name="profile.security" select="''"/>
  <!-- Values of the userlevel attribute to keep. -->
  <xsl:param name="profile.userlevel" select="''"/>
  <!-- Values of the vendor attribute to keep. -->
  <xsl:param name="profile.vendor" select="''"/>
  <!-- Values of the wordsize attribute to keep. -->
  <xsl:param name="profile.wordsize" select="''"/>

  <!-- The filter outranks every imported rule, so that none of them has to ask. Only a row asks for
       itself: xsl:apply-imports would drop its parameter. -->
  <xsl:template match="*[@*][&conditions;][local-name() != 'row']">
    <xsl:if test="&is-shown;">
      <xsl:apply-imports/>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
