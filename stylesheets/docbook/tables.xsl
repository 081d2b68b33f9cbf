<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- CALS and HTML tables. columns.xsl works out where each entry goes. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:template match="table | d:table | informaltable | d:informaltable">
    <xsl:variable name="html" select="*[contains(' col colgroup thead tfoot tbody tr ', &name;)]"/>
    <figure class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="node()[not(self::*[contains(' col colgroup thead tfoot tbody tr ', &name;)])]"/>
      <xsl:if test="$html">
        <div class="scroll">
          <table>
            <!-- As in HTML, a border asks for all the lines, unless the others say which. -->
            <xsl:if test="@border > 0">
              <xsl:attribute name="data-frame">box</xsl:attribute>
              <xsl:attribute name="data-rules">all</xsl:attribute>
            </xsl:if>
            <xsl:if test="@border = 0">
              <xsl:attribute name="data-frame">void</xsl:attribute>
              <xsl:attribute name="data-rules">none</xsl:attribute>
            </xsl:if>
            <xsl:apply-templates select="@frame | @rules | @width" mode="table"/>
            <xsl:apply-templates select="$html"/>
          </table>
        </div>
      </xsl:if>
    </figure>
  </xsl:template>

  <xsl:template match="@frame | @rules" mode="table">
    <xsl:attribute name="data-{name()}"><xsl:value-of select="."/></xsl:attribute>
  </xsl:template>

  <xsl:template match="@width" mode="table">
    <xsl:attribute name="style">
      <xsl:apply-templates select="." mode="length">
        <xsl:with-param name="property" select="'width'"/>
      </xsl:apply-templates>
    </xsl:attribute>
  </xsl:template>

  <xsl:template match="table[not(title)]/caption | d:table[not(d:title | d:info/d:title)]/d:caption">
    <figcaption>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select=".." mode="caption-label"/>
      <xsl:apply-templates/>
    </figcaption>
  </xsl:template>

  <xsl:template match="tr | d:tr">
    <tr>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="*"/>
    </tr>
  </xsl:template>

  <xsl:template match="td | d:td | th | d:th | col | d:col | colgroup | d:colgroup">
    <xsl:element name="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:copy-of select="@colspan | @rowspan | @span | @scope | @headers | @abbr"/>
      <xsl:apply-templates select="@width" mode="table"/>
      <xsl:call-template name="cell-classes">
        <xsl:with-param name="settings" select="(../.. | .. | .)[not(contains(local-name(), 'table'))]/@*"/>
      </xsl:call-template>
      <xsl:apply-templates/>
    </xsl:element>
  </xsl:template>

  <xsl:template match="tgroup | d:tgroup" name="tgroup">
    <div class="scroll">
      <table>
        <xsl:apply-templates select="@*" mode="attribute"/>
        <xsl:apply-templates select="../@frame" mode="table"/>
        <xsl:call-template name="column-widths"/>
        <xsl:apply-templates select="thead | d:thead"/>
        <xsl:apply-templates select="tbody | d:tbody"/>
        <xsl:apply-templates select="tfoot | d:tfoot"/>
      </table>
    </div>
  </xsl:template>

  <xsl:template match="thead | d:thead | tbody | d:tbody | tfoot | d:tfoot">
    <xsl:variable name="grid"><xsl:call-template name="covered-cells"/></xsl:variable>
    <xsl:variable name="covered" select="string($grid)"/>
    <xsl:variable name="cols" select="number(../@cols)"/>
    <xsl:element name="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:choose>
        <xsl:when test="$covered">
          <xsl:for-each select="(row | d:row)[&is-shown;]">
            <xsl:apply-templates select=".">
              <xsl:with-param name="covered" select="substring($covered, (position() - 1) * $cols + 1, $cols)"/>
            </xsl:apply-templates>
          </xsl:for-each>
        </xsl:when>
        <xsl:otherwise>
          <xsl:apply-templates select="row | d:row | tr | d:tr">
            <xsl:with-param name="covered" select="''"/>
          </xsl:apply-templates>
        </xsl:otherwise>
      </xsl:choose>
    </xsl:element>
  </xsl:template>

  <xsl:template match="row | d:row">
    <!-- The row's part of covered-cells. A layer's rule may not pass it on. -->
    <xsl:param name="covered">
      <xsl:variable name="grid"><xsl:for-each select=".."><xsl:call-template name="covered-cells"/></xsl:for-each></xsl:variable>
      <xsl:if test="string($grid)">
        <xsl:value-of select="substring($grid, count(preceding-sibling::*[local-name() = 'row'][&is-shown;]) * ../../@cols + 1, ../../@cols)"/>
      </xsl:if>
    </xsl:param>
    <xsl:if test="&is-shown;">
      <tr>
        <xsl:apply-templates select="@*" mode="attribute"/>
        <xsl:choose>
          <xsl:when test="contains($covered, 'x') or count(*) &lt; ../../@cols or *[@*][&is-placed; or &is-hidden;]">
            <xsl:call-template name="cells">
              <xsl:with-param name="entry" select="*[&is-shown;][1]"/>
              <xsl:with-param name="covered" select="string($covered)"/>
            </xsl:call-template>
          </xsl:when>
          <xsl:otherwise><xsl:apply-templates select="*"/></xsl:otherwise>
        </xsl:choose>
      </tr>
    </xsl:if>
  </xsl:template>

  <!-- The current row from $column on. HTML cannot skip a column, so empty cells stand in. -->
  <xsl:template name="cells">
    <xsl:param name="entry"/>
    <xsl:param name="covered"/>
    <xsl:param name="column" select="1"/>
    <xsl:variable name="is-inside" select="$column &lt;= ../../&cols;"/>
    <xsl:variable name="is-free" select="substring($covered, $column, 1) != 'x'"/>
    <xsl:variable name="first"><xsl:apply-templates select="$entry[&is-placed;]" mode="first-column"/></xsl:variable>
    <xsl:choose>
      <xsl:when test="$entry and $is-free and not($is-inside and $first > $column)">
        <xsl:variable name="width">
          <xsl:apply-templates select="$entry" mode="width">
            <xsl:with-param name="column" select="$column"/>
          </xsl:apply-templates>
        </xsl:variable>
        <xsl:apply-templates select="$entry">
          <xsl:with-param name="column" select="$column"/>
        </xsl:apply-templates>
        <xsl:call-template name="cells">
          <xsl:with-param name="entry" select="$entry/following-sibling::*[&is-shown;][1]"/>
          <xsl:with-param name="covered" select="$covered"/>
          <xsl:with-param name="column" select="$column + $width"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:when test="$is-inside">
        <xsl:if test="$is-free">
          <td>
            <xsl:call-template name="cell-classes">
              <xsl:with-param name="settings"
                              select="(../../.. | ../.. | . | key('columns', concat(generate-id(../..), '#', $column)))
                                      /@*[contains(name(), 'sep')]"/>
              <xsl:with-param name="is-last" select="$column = ../../@cols"/>
            </xsl:call-template>
          </td>
        </xsl:if>
        <xsl:call-template name="cells">
          <xsl:with-param name="entry" select="$entry"/>
          <xsl:with-param name="covered" select="$covered"/>
          <xsl:with-param name="column" select="$column + 1"/>
        </xsl:call-template>
      </xsl:when>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="entry | d:entry | entrytbl | d:entrytbl">
    <xsl:param name="column" select="1 + count(preceding-sibling::*)"/>
    <xsl:variable name="group" select="../../.."/>
    <xsl:variable name="colspec" select="key('columns', concat(generate-id($group), '#', $column))
                                       | key('columns', concat(generate-id(../..), '#', $column))"/>
    <xsl:variable name="spanspec" select="$group[current()/@spanname]/*[@spanname = current()/@spanname]"/>
    <!-- In document order, which is also the order in which they override each other. -->
    <xsl:variable name="settings"
                  select="($group/.. | $group | $colspec | $spanspec | ../.. | .. | .)
                          /@*[contains(' align valign colsep rowsep rowheader ', &name;)]"/>
    <xsl:variable name="is-header"
                  select="local-name(../..) = 'thead' or @scope
                          or $settings[name() = 'rowheader'][last()][. = 'firstcol' and $column = 1
                                                                     or . = 'headers' and local-name(..) = 'colspec']"/>
    <xsl:variable name="width">
      <xsl:apply-templates select="." mode="width">
        <xsl:with-param name="column" select="$column"/>
      </xsl:apply-templates>
    </xsl:variable>
    <xsl:element name="t{substring('dh', 1 + $is-header, 1)}">
      <xsl:if test="@*">
        <xsl:if test="local-name() = 'entry'"><xsl:apply-templates select="@*" mode="attribute"/></xsl:if>
        <xsl:copy-of select="@scope | @headers"/>
        <xsl:if test="$width > 1">
          <xsl:attribute name="colspan"><xsl:value-of select="$width"/></xsl:attribute>
        </xsl:if>
        <xsl:if test="@morerows > 0">
          <xsl:attribute name="rowspan"><xsl:value-of select="@morerows + 1"/></xsl:attribute>
        </xsl:if>
      </xsl:if>
      <xsl:if test="$settings">
        <xsl:call-template name="cell-classes">
          <xsl:with-param name="settings" select="$settings"/>
          <xsl:with-param name="is-last" select="$column + $width > $group/@cols"/>
        </xsl:call-template>
      </xsl:if>
      <xsl:choose>
        <xsl:when test="local-name() = 'entry'"><xsl:apply-templates/></xsl:when>
        <xsl:otherwise><xsl:call-template name="tgroup"/></xsl:otherwise>
      </xsl:choose>
    </xsl:element>
  </xsl:template>

  <!-- Of the attributes in $settings, the last of each name counts. -->
  <xsl:template name="cell-classes">
    <xsl:param name="settings"/>
    <xsl:param name="is-last"/>
    <xsl:variable name="align" select="string($settings[name() = 'align'][last()])"/>
    <xsl:variable name="valign" select="string($settings[name() = 'valign'][last()])"/>
    <xsl:variable name="classes">
      <xsl:if test="$align = 'center' or $align = 'right' or $align = 'justify'"><xsl:value-of select="$align"/></xsl:if>
      <!-- Browsers cannot align on a character. Figures of one form line up at the right too. -->
      <xsl:if test="$align = 'char'">right</xsl:if>
      <xsl:if test="$valign = 'middle' or $valign = 'bottom'"><xsl:value-of select="concat(' ', $valign)"/></xsl:if>
      <xsl:if test="$settings[name() = 'colsep'][last()] > 0 and not($is-last)"> colsep</xsl:if>
      <xsl:if test="$settings[name() = 'rowsep'][last()] = 0"> no-rowsep</xsl:if>
    </xsl:variable>
    <xsl:if test="string($classes)">
      <xsl:attribute name="class"><xsl:value-of select="normalize-space($classes)"/></xsl:attribute>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
