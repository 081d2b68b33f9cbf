<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Links and their addresses. references.xsl gives their text. -->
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

  <xsl:template match="ulink | link | d:link | xref | d:xref | biblioref | d:biblioref">
    <xsl:variable name="id" select="&linked-id;"/>
    <a class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="link-address"/>
      <xsl:call-template name="link-text">
        <xsl:with-param name="target" select="key('id', $id)[&is-in-page;][1]"/>
        <xsl:with-param name="missing">
          <xsl:choose>
            <xsl:when test="$id"><xsl:value-of select="concat('[', $id, ']')"/></xsl:when>
            <xsl:when test="@xlink:type = 'locator' and @xlink:title"><xsl:value-of select="@xlink:title"/></xsl:when>
            <xsl:otherwise><xsl:value-of select="@url | @xlink:href"/></xsl:otherwise>
          </xsl:choose>
        </xsl:with-param>
      </xsl:call-template>
      <xsl:if test="@begin">
        <xsl:value-of select="concat(', ', normalize-space(concat(@units, ' ', @begin)), substring('–', 1, boolean(@end)), @end)"/>
      </xsl:if>
    </a>
  </xsl:template>

  <xsl:template match="@xlink:title" mode="attribute">
    <xsl:attribute name="title"><xsl:value-of select="."/></xsl:attribute>
  </xsl:template>

  <!-- The href attribute, where the link leads somewhere safe that exists. -->
  <xsl:template name="link-address">
    <xsl:variable name="id" select="&linked-id;"/>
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
        <xsl:if test="@xlink:show = 'new'"><xsl:attribute name="target">_blank</xsl:attribute></xsl:if>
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
    <xsl:variable name="scheme" select="translate(substring-before($start, ':'), &capitals;, &minuscules;)"/>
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
</xsl:stylesheet>
