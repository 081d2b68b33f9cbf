<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Links and cross-references. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                xmlns:xlink="http://www.w3.org/1999/xlink"
                exclude-result-prefixes="d xlink">

  <!-- The content of an inline element. In DocBook 5 any of them can be a link. -->
  <xsl:template name="inline-content">
    <xsl:choose>
      <xsl:when test="@xlink:href | @linkend">
        <a>
          <xsl:call-template name="link-address"/>
          <xsl:apply-templates/>
        </a>
      </xsl:when>
      <xsl:otherwise><xsl:apply-templates/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="ulink | link | d:link | xref | d:xref | biblioref | d:biblioref
                             | olink | d:olink">
    <xsl:variable name="id" select="concat(@linkend, substring-after(@xlink:href[starts-with(., '#')][not(../@linkend)], '#'))"/>
    <xsl:variable name="target" select="key('id', $id)[&is-in-page;][1]"/>
    <a class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="link-address"/>
      <xsl:choose>
        <xsl:when test="* | text()"><xsl:apply-templates/></xsl:when>
        <xsl:when test="key('id', @endterm)"><xsl:apply-templates select="key('id', @endterm)[1]" mode="brief"/></xsl:when>
        <xsl:when test="$target/@xreflabel"><xsl:value-of select="$target/@xreflabel"/></xsl:when>
        <xsl:when test="$target"><xsl:apply-templates select="$target" mode="reference"/></xsl:when>
        <xsl:when test="$id"><xsl:value-of select="concat('[', $id, ']')"/></xsl:when>
        <xsl:otherwise><xsl:value-of select="@url | @xlink:href | @targetdoc"/></xsl:otherwise>
      </xsl:choose>
    </a>
  </xsl:template>

  <!-- The href attribute, where the link leads somewhere safe that exists. -->
  <xsl:template name="link-address">
    <xsl:variable name="id" select="concat(@linkend, substring-after(@xlink:href[starts-with(., '#')][not(../@linkend)], '#'))"/>
    <xsl:variable name="address">
      <xsl:choose>
        <xsl:when test="$id"><xsl:apply-templates select="key('id', $id)[&is-in-page;][1]" mode="href"/></xsl:when>
        <xsl:otherwise>
          <xsl:call-template name="safe-address">
            <xsl:with-param name="address" select="@url | @xlink:href"/>
          </xsl:call-template>
        </xsl:otherwise>
      </xsl:choose>
    </xsl:variable>
    <xsl:choose>
      <xsl:when test="string($address)">
        <xsl:attribute name="href"><xsl:value-of select="$address"/></xsl:attribute>
      </xsl:when>
      <xsl:when test="$id">
        <xsl:attribute name="class">broken</xsl:attribute>
      </xsl:when>
    </xsl:choose>
  </xsl:template>

  <!-- $address if it is relative or has a scheme that runs no code; otherwise nothing. -->
  <xsl:template name="safe-address">
    <xsl:param name="address"/>
    <xsl:variable name="trimmed" select="normalize-space($address)"/>
    <xsl:variable name="start" select="substring-before(concat(translate($trimmed, '?#', '//'), '/'), '/')"/>
    <xsl:variable name="scheme" select="translate(substring-before($start, ':'), $capitals, $minuscules)"/>
    <xsl:if test="not(contains($start, ':'))
                  or contains(':http:https:mailto:ftp:ftps:sftp:file:tel:news:nntp:irc:ircs:xmpp:git:ssh:rsync:gopher:',
                              concat(':', $scheme, ':'))">
      <xsl:value-of select="$trimmed"/>
    </xsl:if>
  </xsl:template>

  <xsl:template match="email | d:email">
    <a class="email" href="mailto:{normalize-space()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </a>
  </xsl:template>

  <!-- What a cross-reference says of its target. -->
  <xsl:template match="*" mode="reference">
    <xsl:variable name="label"><xsl:apply-templates select="." mode="label"/></xsl:variable>
    <xsl:variable name="title"><xsl:apply-templates select="." mode="title"/></xsl:variable>
    <xsl:value-of select="$label"/>
    <xsl:choose>
      <xsl:when test="string($label) and not(&is-division; and string($title))"/>
      <xsl:when test="string($title)">
        <xsl:if test="string($label)">, </xsl:if>
        <xsl:call-template name="quoted">
          <xsl:with-param name="content" select="$title"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise><xsl:apply-templates select="parent::*" mode="reference"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="refentry | d:refentry" mode="reference">
    <xsl:apply-templates select="." mode="title"/>
  </xsl:template>

  <xsl:template match="varlistentry | d:varlistentry | glossentry | d:glossentry" mode="reference">
    <xsl:apply-templates select="(term | d:term | glossterm | d:glossterm)[1]" mode="brief"/>
  </xsl:template>

  <xsl:template match="term | d:term | glossterm | d:glossterm | bridgehead | d:bridgehead
                     | refname | d:refname" mode="reference">
    <xsl:apply-templates mode="brief"/>
  </xsl:template>

  <xsl:template match="qandaentry | d:qandaentry" mode="reference">
    <xsl:variable name="question">
      <xsl:apply-templates select="(question/para | d:question/d:para
                                  | question/simpara | d:question/d:simpara)[1]" mode="brief"/>
    </xsl:variable>
    <xsl:call-template name="quoted">
      <xsl:with-param name="content" select="normalize-space($question)"/>
    </xsl:call-template>
  </xsl:template>

  <xsl:template match="co | d:co | area | d:area | areaset | d:areaset" mode="reference">
    <span class="co"><xsl:apply-templates select="." mode="number"/></span>
  </xsl:template>

  <!-- In a repeated title, a reference gives no title in turn: that could be the same one. -->
  <xsl:template match="xref | d:xref" mode="brief">
    <xsl:variable name="target" select="key('id', @linkend)[1]"/>
    <xsl:choose>
      <xsl:when test="$target/@xreflabel"><xsl:value-of select="$target/@xreflabel"/></xsl:when>
      <xsl:otherwise>
        <xsl:variable name="label"><xsl:apply-templates select="$target" mode="label"/></xsl:variable>
        <xsl:value-of select="$label"/>
        <xsl:if test="not(string($label))">
          <xsl:value-of select="$target/title | $target/d:title | $target/d:info/d:title"/>
        </xsl:if>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
