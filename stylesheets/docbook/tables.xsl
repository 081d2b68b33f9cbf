<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- CALS and HTML tables. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <xsl:key name="tall-entries" match="entry[@morerows > 0] | d:entry[@morerows > 0]" use="generate-id(../..)"/>

  <xsl:template match="table | d:table | informaltable | d:informaltable">
    <xsl:variable name="html" select="*[contains(' col colgroup thead tfoot tbody tr ', &name;)]"/>
    <figure class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="node()[count(. | $html) != count($html)]"/>
      <xsl:if test="$html">
        <div class="scroll">
          <table><xsl:apply-templates select="$html"/></table>
        </div>
      </xsl:if>
    </figure>
  </xsl:template>

  <xsl:template match="table[not(title)]/caption | d:table[not(d:title | d:info/d:title)]/d:caption">
    <figcaption>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select=".." mode="caption-label"/>
      <xsl:apply-templates/>
    </figcaption>
  </xsl:template>

  <xsl:template match="td | d:td | th | d:th | col | d:col | colgroup | d:colgroup">
    <xsl:element name="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:copy-of select="@colspan | @rowspan | @span | @scope | @headers | @abbr"/>
      <xsl:call-template name="alignment">
        <xsl:with-param name="align" select="(../../@align | ../@align | @align)[last()]"/>
      </xsl:call-template>
      <xsl:apply-templates/>
    </xsl:element>
  </xsl:template>

  <xsl:template match="tgroup | d:tgroup" name="tgroup">
    <div class="scroll">
      <table>
        <xsl:apply-templates select="@*" mode="attribute"/>
        <xsl:call-template name="column-widths"/>
        <xsl:apply-templates select="thead | d:thead"/>
        <xsl:apply-templates select="tbody | d:tbody"/>
        <xsl:apply-templates select="tfoot | d:tfoot"/>
      </table>
    </div>
  </xsl:template>

  <xsl:template match="thead | d:thead | tbody | d:tbody | tfoot | d:tfoot">
    <xsl:element name="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="row | d:row | tr | d:tr"/>
    </xsl:element>
  </xsl:template>

  <xsl:template match="row | d:row | tr | d:tr">
    <tr>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="*"/>
      <xsl:if test="count(*) &lt; ../../@cols">
        <xsl:variable name="covered"><xsl:call-template name="covered-columns"/></xsl:variable>
        <xsl:for-each select="*[last()]">
          <xsl:call-template name="skipped-cells">
            <xsl:with-param name="from">
              <xsl:call-template name="column-after">
                <xsl:with-param name="covered" select="string($covered)"/>
              </xsl:call-template>
            </xsl:with-param>
            <xsl:with-param name="to" select="../../../@cols + 1"/>
            <xsl:with-param name="covered" select="string($covered)"/>
          </xsl:call-template>
        </xsl:for-each>
      </xsl:if>
    </tr>
  </xsl:template>

  <xsl:template match="entry | d:entry | entrytbl | d:entrytbl">
    <xsl:variable name="group" select="../../.."/>
    <xsl:variable name="span" select="$group/*[@spanname = current()/@spanname]"/>
    <xsl:variable name="aligned" select="$group/*[local-name() = 'colspec'][@align]"/>
    <!-- Most cells need not know their column, and so do not depend on their neighbours. -->
    <xsl:variable name="named" select="boolean(@colname | @namest | @spanname)"/>
    <xsl:variable name="covered">
      <xsl:if test="$named or $aligned">
        <xsl:for-each select=".."><xsl:call-template name="covered-columns"/></xsl:for-each>
      </xsl:if>
    </xsl:variable>
    <xsl:variable name="column">
      <xsl:if test="$named or $aligned">
        <xsl:call-template name="first-column">
          <xsl:with-param name="covered" select="string($covered)"/>
        </xsl:call-template>
      </xsl:if>
    </xsl:variable>
    <xsl:if test="$named">
      <xsl:call-template name="skipped-cells">
        <xsl:with-param name="from">
          <xsl:call-template name="column-after-previous">
            <xsl:with-param name="covered" select="string($covered)"/>
          </xsl:call-template>
        </xsl:with-param>
        <xsl:with-param name="to" select="number($column)"/>
        <xsl:with-param name="covered" select="string($covered)"/>
      </xsl:call-template>
    </xsl:if>
    <xsl:variable name="header"
                  select="local-name(../..) = 'thead' or $group/../@rowheader = 'firstcol' and not(preceding-sibling::*)"/>
    <xsl:element name="t{substring('dh', 1 + $header, 1)}">
      <xsl:if test="local-name() = 'entry'"><xsl:apply-templates select="@*" mode="attribute"/></xsl:if>
      <xsl:if test="$named">
        <xsl:variable name="width"><xsl:call-template name="width-in-columns"/></xsl:variable>
        <xsl:if test="$width > 1">
          <xsl:attribute name="colspan"><xsl:value-of select="$width"/></xsl:attribute>
        </xsl:if>
      </xsl:if>
      <xsl:if test="@morerows > 0">
        <xsl:attribute name="rowspan"><xsl:value-of select="@morerows + 1"/></xsl:attribute>
      </xsl:if>
      <xsl:variable name="column-align">
        <xsl:for-each select="$aligned">
          <xsl:variable name="number"><xsl:apply-templates select="." mode="column"/></xsl:variable>
          <xsl:if test="$number = $column"><xsl:value-of select="@align"/></xsl:if>
        </xsl:for-each>
      </xsl:variable>
      <xsl:call-template name="alignment">
        <xsl:with-param name="align"
                        select="substring-before(concat(normalize-space(concat(
                                  @align, ' ', $span/@align, ' ', $column-align, ' ', $group/@align)), ' '), ' ')"/>
      </xsl:call-template>
      <xsl:choose>
        <xsl:when test="local-name() = 'entry'"><xsl:apply-templates/></xsl:when>
        <xsl:otherwise><xsl:call-template name="tgroup"/></xsl:otherwise>
      </xsl:choose>
    </xsl:element>
  </xsl:template>

  <xsl:template name="alignment">
    <xsl:param name="align"/>
    <xsl:variable name="valign" select="(../../@valign | ../@valign | @valign)[last()]"/>
    <xsl:variable name="classes">
      <xsl:if test="$align = 'center' or $align = 'right' or $align = 'justify'"><xsl:value-of select="$align"/></xsl:if>
      <xsl:if test="$valign = 'middle' or $valign = 'bottom'"><xsl:value-of select="concat(' ', $valign)"/></xsl:if>
    </xsl:variable>
    <xsl:if test="string($classes)">
      <xsl:attribute name="class"><xsl:value-of select="normalize-space($classes)"/></xsl:attribute>
    </xsl:if>
  </xsl:template>

  <!-- Widths are passed on where every column has a proportional one, such as "2*". -->
  <xsl:template name="column-widths">
    <xsl:variable name="columns" select="colspec | d:colspec"/>
    <xsl:if test="count($columns[contains(@colwidth, '*')][substring-before(@colwidth, '*') > 0]) = @cols
                  and count($columns) = @cols">
      <xsl:variable name="total"><xsl:apply-templates select="$columns[1]" mode="total-width"/></xsl:variable>
      <colgroup>
        <xsl:for-each select="$columns">
          <col style="width: {round(100 * substring-before(@colwidth, '*') div $total)}%"/>
        </xsl:for-each>
      </colgroup>
    </xsl:if>
  </xsl:template>

  <xsl:template match="*" mode="total-width">
    <xsl:variable name="rest">
      <xsl:text>0</xsl:text>
      <xsl:apply-templates select="following-sibling::*[local-name() = 'colspec'][1]" mode="total-width"/>
    </xsl:variable>
    <xsl:value-of select="substring-before(@colwidth, '*') + $rest"/>
  </xsl:template>

  <!-- The number of a colspec's column. -->
  <xsl:template match="*" mode="column">
    <xsl:variable name="numbered" select="(preceding-sibling::* | .)[@colnum][last()]"/>
    <xsl:choose>
      <xsl:when test="$numbered">
        <xsl:value-of select="$numbered/@colnum + count(preceding-sibling::*) - count($numbered/preceding-sibling::*)"/>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="1 + count(preceding-sibling::*)"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- The number of the column called $name, for the current entry. -->
  <xsl:template name="named-column">
    <xsl:param name="name"/>
    <xsl:apply-templates select="(../../../* | ../../*[1][@colname]/../*)[@colname = $name][last()]" mode="column"/>
  </xsl:template>

  <xsl:template name="width-in-columns">
    <xsl:variable name="span" select="(../../../*[@spanname = current()/@spanname] | self::*[@nameend])[last()]"/>
    <xsl:variable name="first">
      <xsl:call-template name="named-column">
        <xsl:with-param name="name" select="$span/@namest | $span[not(@namest)]/@colname"/>
      </xsl:call-template>
    </xsl:variable>
    <xsl:variable name="last">
      <xsl:call-template name="named-column">
        <xsl:with-param name="name" select="$span/@nameend"/>
      </xsl:call-template>
    </xsl:variable>
    <xsl:choose>
      <xsl:when test="$last > $first"><xsl:value-of select="$last - $first + 1"/></xsl:when>
      <xsl:otherwise>1</xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- For the current row, the cells that reach down into it, as "|column=last row;". A column's
       latest cell comes first. -->
  <xsl:template name="covered-columns">
    <xsl:variable name="tall" select="key('tall-entries', generate-id(..))"/>
    <xsl:if test="$tall">
      <xsl:variable name="row" select="count(preceding-sibling::*)"/>
      <xsl:variable name="reaching" select="$tall[count(../preceding-sibling::*) &lt; $row]
                                                 [count(../preceding-sibling::*) + @morerows >= $row]"/>
      <xsl:for-each select="$reaching[last()]/..">
        <xsl:variable name="above"><xsl:call-template name="covered-columns"/></xsl:variable>
        <xsl:for-each select="*[@morerows > 0]">
          <xsl:call-template name="cover">
            <xsl:with-param name="column">
              <xsl:call-template name="first-column">
                <xsl:with-param name="covered" select="string($above)"/>
              </xsl:call-template>
            </xsl:with-param>
            <xsl:with-param name="width"><xsl:call-template name="width-in-columns"/></xsl:with-param>
          </xsl:call-template>
        </xsl:for-each>
        <xsl:value-of select="$above"/>
      </xsl:for-each>
    </xsl:if>
  </xsl:template>

  <xsl:template name="cover">
    <xsl:param name="column"/>
    <xsl:param name="width"/>
    <xsl:if test="$width > 0">
      <xsl:value-of select="concat('|', $column, '=', count(../preceding-sibling::*) + @morerows, ';')"/>
      <xsl:call-template name="cover">
        <xsl:with-param name="column" select="$column + 1"/>
        <xsl:with-param name="width" select="$width - 1"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>

  <xsl:template name="first-column">
    <xsl:param name="covered"/>
    <xsl:variable name="named">
      <xsl:if test="@colname | @namest | @spanname">
        <xsl:call-template name="named-column">
          <xsl:with-param name="name" select="../../../*[@spanname = current()/@spanname]/@namest
                                              | @namest | self::*[not(@namest | @spanname)]/@colname"/>
        </xsl:call-template>
      </xsl:if>
    </xsl:variable>
    <xsl:choose>
      <xsl:when test="$named > 0"><xsl:value-of select="$named"/></xsl:when>
      <xsl:otherwise>
        <xsl:call-template name="free-column">
          <xsl:with-param name="column">
            <xsl:call-template name="column-after-previous">
              <xsl:with-param name="covered" select="$covered"/>
            </xsl:call-template>
          </xsl:with-param>
          <xsl:with-param name="covered" select="$covered"/>
        </xsl:call-template>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="column-after-previous">
    <xsl:param name="covered"/>
    <xsl:choose>
      <xsl:when test="not($covered or preceding-sibling::*[@colname | @namest | @spanname])">
        <xsl:value-of select="1 + count(preceding-sibling::*)"/>
      </xsl:when>
      <xsl:when test="not(preceding-sibling::*)">1</xsl:when>
      <xsl:otherwise>
        <xsl:for-each select="preceding-sibling::*[1]">
          <xsl:call-template name="column-after">
            <xsl:with-param name="covered" select="$covered"/>
          </xsl:call-template>
        </xsl:for-each>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="column-after">
    <xsl:param name="covered"/>
    <xsl:variable name="first">
      <xsl:call-template name="first-column">
        <xsl:with-param name="covered" select="$covered"/>
      </xsl:call-template>
    </xsl:variable>
    <xsl:variable name="width"><xsl:call-template name="width-in-columns"/></xsl:variable>
    <xsl:value-of select="$first + $width"/>
  </xsl:template>

  <!-- The first column from $column on that no cell from above covers. -->
  <xsl:template name="free-column">
    <xsl:param name="column"/>
    <xsl:param name="covered"/>
    <xsl:choose>
      <xsl:when test="$covered and substring-before(substring-after($covered, concat('|', $column, '=')), ';')
                                   >= count(../preceding-sibling::*)">
        <xsl:call-template name="free-column">
          <xsl:with-param name="column" select="$column + 1"/>
          <xsl:with-param name="covered" select="$covered"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise><xsl:value-of select="$column"/></xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- HTML cannot skip a column, so empty cells stand in. -->
  <xsl:template name="skipped-cells">
    <xsl:param name="from"/>
    <xsl:param name="to"/>
    <xsl:param name="covered"/>
    <xsl:variable name="free">
      <xsl:call-template name="free-column">
        <xsl:with-param name="column" select="$from"/>
        <xsl:with-param name="covered" select="$covered"/>
      </xsl:call-template>
    </xsl:variable>
    <xsl:if test="$free &lt; $to and $free &lt;= ../../../@cols">
      <td/>
      <xsl:call-template name="skipped-cells">
        <xsl:with-param name="from" select="$free + 1"/>
        <xsl:with-param name="to" select="$to"/>
        <xsl:with-param name="covered" select="$covered"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
