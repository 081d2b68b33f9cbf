<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- The table of contents. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:template name="contents">
    <xsl:variable name="entries" select="*[&is-listed;][&is-shown;]"/>
    <!-- Separate pages must be within reach, whatever the depth. -->
    <xsl:if test="$toc.depth > 0 and ($entries[2] or $entries/*[&is-listed;]) and not(toc//tocentry | d:toc//d:tocentry)
                  or $split = 1 and $entries[&is-page;]">
      <nav class="contents">
        <p class="caption">
          <xsl:call-template name="word">
            <xsl:with-param name="key" select="'contents'"/>
          </xsl:call-template>
        </p>
        <ol>
          <xsl:apply-templates select="$entries" mode="contents">
            <xsl:with-param name="depth" select="1"/>
          </xsl:apply-templates>
        </ol>
      </nav>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*" mode="contents">
    <xsl:param name="depth"/>
    <!-- Parts only group chapters: they use up no level. -->
    <xsl:variable name="next" select="$depth + not(&is-volume;)"/>
    <li>
      <xsl:apply-templates select="." mode="contents-link"/>
      <xsl:if test="$next &lt;= $toc.depth">
        <xsl:variable name="entries" select="*[&is-listed;][&is-shown;]"/>
        <xsl:if test="$entries">
          <ol>
            <xsl:apply-templates select="$entries" mode="contents">
              <xsl:with-param name="depth" select="$next"/>
            </xsl:apply-templates>
          </ol>
        </xsl:if>
      </xsl:if>
    </li>
  </xsl:template>

  <xsl:template match="*" mode="contents-link">
    <xsl:variable name="number"><xsl:apply-templates select="." mode="number"/></xsl:variable>
    <a>
      <xsl:attribute name="href"><xsl:apply-templates select="." mode="href"/></xsl:attribute>
      <xsl:if test="string($number)">
        <span class="number"><xsl:value-of select="concat($number, ' ')"/></span>
      </xsl:if>
      <xsl:apply-templates select="." mode="title"/>
    </a>
  </xsl:template>

  <!-- Contents that the author wrote. An empty element only asks for the generated ones. -->
  <xsl:template match="toc | d:toc | lot">
    <xsl:if test="*[not(contains(' title titleabbrev subtitle info ', &name;))]">
      <nav class="contents {local-name()}">
        <xsl:apply-templates select="@*" mode="attribute"/>
        <xsl:apply-templates/>
      </nav>
    </xsl:if>
  </xsl:template>

  <xsl:template match="tocentry | d:tocentry | tocfront | tocback | lotentry">
    <div class="tocentry">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </div>
  </xsl:template>
</xsl:stylesheet>
