<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Paragraphs, admonitions, quotations, figures and their captions. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:template match="para | d:para | simpara | d:simpara | ackno">
    <xsl:choose>
      <!-- HTML would end a p at the first block inside it. -->
      <xsl:when test="*[&is-block;]">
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
                     | caution | d:caution | d:danger">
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

  <!-- It stands where it was written, and leads back to what it is about. -->
  <xsl:key name="annotated" match="*[@annotations]" use="normalize-space(@annotations)"/>

  <xsl:template match="d:annotation">
    <aside class="annotation">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:for-each select="(id(@annotates) | key('annotated', @xml:id)[@xml:id])[&is-in-page;]">
        <a class="annotates">
          <xsl:attribute name="href"><xsl:apply-templates select="." mode="href"/></xsl:attribute>
          <xsl:text>↩</xsl:text>
        </a>
      </xsl:for-each>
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

  <xsl:template match="d:formalgroup">
    <figure class="formalgroup">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="node()[not(&is-formal;)]"/>
      <div class="group-members"><xsl:apply-templates select="*[&is-formal;]"/></div>
    </figure>
  </xsl:template>

  <xsl:template match="formalpara | d:formalpara | legalnotice | d:legalnotice
                     | partintro | d:partintro | caption | d:caption | screenshot | d:screenshot
                     | screeninfo | d:screeninfo | task | d:task | tasksummary | d:tasksummary
                     | taskprerequisites | d:taskprerequisites | taskrelated | d:taskrelated
                     | msgset | d:msgset | msgentry | d:msgentry | msg | d:msg | msgmain | d:msgmain
                     | msgsub | d:msgsub | msgrel | d:msgrel | msgexplan | d:msgexplan
                     | msginfo | d:msginfo | refclass | d:refclass | constraintdef | d:constraintdef
                     | personblurb | d:personblurb | printhistory | d:printhistory
                     | revdescription | d:revdescription | d:result | d:cover | d:tocdiv | d:msgtext | msgtext[para | simpara]
                     | highlights | authorblurb | tocpart | tocchap | toclevel1 | toclevel2 | toclevel3">
    <div class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </div>
  </xsl:template>

  <xsl:template match="simplemsgentry | d:simplemsgentry">
    <div class="simplemsgentry">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
      <xsl:for-each select="@msglevel | @msgorig | @msgaud">
        <span class="fact">
          <xsl:call-template name="fact-label"/>
          <xsl:value-of select="."/>
        </span>
      </xsl:for-each>
    </div>
  </xsl:template>

  <xsl:template match="msglevel | d:msglevel | msgorig | d:msgorig | msgaud | d:msgaud">
    <span class="fact {local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="fact-label"/>
      <xsl:apply-templates/>
    </span>
  </xsl:template>

  <xsl:template name="fact-label">
    <b>
      <xsl:call-template name="word">
        <xsl:with-param name="key" select="local-name()"/>
      </xsl:call-template>
    </b>
    <xsl:text> </xsl:text>
  </xsl:template>

  <!-- The title of anything but a division, which has a heading instead. -->
  <xsl:template match="title | d:title">
    <xsl:variable name="owner" select="ancestor::*[not(&is-info;)][1]"/>
    <xsl:choose>
      <xsl:when test="$owner[&is-division;]"/>
      <xsl:when test="$owner[&is-formal; or self::d:formalgroup]">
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

  <xsl:template match="d:formalgroup/*[not(@label)]" mode="caption-label">
    <span class="number">(<xsl:call-template name="sibling-letter"/>) </span>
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
