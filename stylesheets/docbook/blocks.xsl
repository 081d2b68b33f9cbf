<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Paragraphs, admonitions, quotations, figures and their captions. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:template match="para | d:para | simpara | d:simpara | ackno">
    <xsl:choose>
      <!-- HTML would end a p at the first block inside it. -->
      <xsl:when test="*[contains(' itemizedlist orderedlist variablelist segmentedlist calloutlist glosslist bibliolist
                                   simplelist procedure qandaset programlisting programlistingco screen screenco
                                   screenshot literallayout synopsis cmdsynopsis funcsynopsis classsynopsis
                                   methodsynopsis table informaltable figure informalfigure example informalexample
                                   equation informalequation mediaobject graphic blockquote epigraph sidebar note tip
                                   important warning caution revhistory para formalpara ', &name;)]">
        <div class="para">
          <xsl:apply-templates select="@*" mode="attribute"/>
          <xsl:apply-templates/>
        </div>
      </xsl:when>
      <xsl:otherwise>
        <p>
          <xsl:apply-templates select="@*" mode="attribute"/>
          <xsl:apply-templates/>
        </p>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="note | d:note | tip | d:tip | important | d:important | warning | d:warning
                     | caution | d:caution">
    <aside class="admonition {local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="default-caption"/>
      <xsl:apply-templates/>
    </aside>
  </xsl:template>

  <xsl:template match="sidebar | d:sidebar">
    <aside class="sidebar">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </aside>
  </xsl:template>

  <xsl:template match="blockquote | d:blockquote | epigraph | d:epigraph">
    <blockquote class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="node()[local-name() != 'attribution']"/>
      <xsl:apply-templates select="attribution | d:attribution"/>
    </blockquote>
  </xsl:template>

  <xsl:template match="attribution | d:attribution">
    <p class="attribution">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:text>— </xsl:text>
      <xsl:apply-templates/>
    </p>
  </xsl:template>

  <xsl:template match="figure | d:figure | informalfigure | d:informalfigure | example | d:example
                     | informalexample | d:informalexample | equation | d:equation
                     | informalequation | d:informalequation">
    <figure class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </figure>
  </xsl:template>

  <xsl:template match="formalpara | d:formalpara | legalnotice | d:legalnotice
                     | partintro | d:partintro | caption | d:caption | screenshot | d:screenshot
                     | screeninfo | d:screeninfo | task | d:task
                     | tasksummary | d:tasksummary | taskprerequisites | d:taskprerequisites
                     | taskrelated | d:taskrelated | msgset | d:msgset | msgentry | d:msgentry
                     | simplemsgentry | d:simplemsgentry | msg | d:msg | msginfo | d:msginfo
                     | refclass | d:refclass | highlights">
    <div class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </div>
  </xsl:template>

  <!-- The title of anything but a division, which has a heading instead. -->
  <xsl:template match="title | d:title">
    <xsl:variable name="owner" select="ancestor::*[not(&is-info;)][1]"/>
    <xsl:choose>
      <xsl:when test="$owner[&is-division;]"/>
      <xsl:when test="$owner[contains(' figure table example equation ', &name;)]">
        <figcaption>
          <xsl:apply-templates select="@*" mode="attribute"/>
          <xsl:apply-templates select="$owner" mode="caption-label"/>
          <xsl:apply-templates/>
        </figcaption>
      </xsl:when>
      <xsl:otherwise>
        <p class="caption">
          <xsl:apply-templates select="@*" mode="attribute"/>
          <xsl:apply-templates select="$owner" mode="caption-label"/>
          <xsl:apply-templates/>
        </p>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="*" mode="caption-label">
    <xsl:variable name="label"><xsl:apply-templates select="." mode="label"/></xsl:variable>
    <xsl:if test="string($label)">
      <span class="number"><xsl:value-of select="concat($label, ' ')"/></span>
    </xsl:if>
  </xsl:template>

  <!-- "Note" and the like, for an element without a title of its own. -->
  <xsl:template name="default-caption">
    <xsl:if test="not(title | d:title | d:info/d:title)">
      <p class="caption">
        <xsl:call-template name="word">
          <xsl:with-param name="key" select="local-name()"/>
        </xsl:call-template>
      </p>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
