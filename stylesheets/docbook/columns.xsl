<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- The columns of a CALS table: their numbers and widths, and which are covered from above. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <!-- A colspec by its parent and its number, and by its parent and its name. -->
  <xsl:key name="columns" match="colspec | d:colspec" use="concat(generate-id(..), '#', &column-number;)"/>
  <xsl:key name="named-columns" match="colspec | d:colspec" use="concat(generate-id(..), '#', @colname)"/>

  <xsl:key name="tall-entries" match="entry[@morerows > 0] | d:entry[@morerows > 0]" use="generate-id(../..)"/>

  <!-- The number of the column called $name, for the current entry. A head may have its own names. -->
  <xsl:template name="named-column">
    <xsl:param name="name"/>
    <xsl:for-each select="(key('named-columns', concat(generate-id(../../..), '#', $name))
                           | key('named-columns', concat(generate-id(../..), '#', $name)))[$name][last()]">
      <xsl:value-of select="&column-number;"/>
    </xsl:for-each>
  </xsl:template>

  <!-- The column in which an entry says that it starts, if it does. -->
  <xsl:template match="*" mode="first-column">
    <xsl:call-template name="named-column">
      <xsl:with-param name="name" select="../../../*[@spanname = current()/@spanname]/@namest
                                          | @namest | self::*[not(@namest | @spanname)]/@colname"/>
    </xsl:call-template>
  </xsl:template>

  <!-- How many columns an entry takes. It starts in $column, unless it names another. -->
  <xsl:template match="*" mode="width">1</xsl:template>

  <xsl:template match="*[@nameend | @spanname]" mode="width">
    <xsl:param name="column"/>
    <xsl:variable name="named"><xsl:apply-templates select="." mode="first-column"/></xsl:variable>
    <xsl:variable name="first" select="number(concat($named, substring($column, 1, 9 * not(string($named)))))"/>
    <xsl:variable name="last">
      <xsl:call-template name="named-column">
        <xsl:with-param name="name" select="((../../../*[@spanname = current()/@spanname] | .)/@nameend)[last()]"/>
      </xsl:call-template>
    </xsl:variable>
    <xsl:choose>
      <xsl:when test="$last > $first"><xsl:value-of select="$last - $first + 1"/></xsl:when>
      <xsl:otherwise>1</xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- For a head, body or foot in which entries reach down, a letter for each column of each row:
       "x" where an entry from above covers it, and "o" where none does. -->
  <xsl:template name="covered-cells">
    <xsl:if test="../&cols; and key('tall-entries', generate-id())">
      <xsl:variable name="scanned">
        <xsl:call-template name="scan-rows">
          <xsl:with-param name="rows" select="(row | d:row)[&is-shown;]"/>
          <xsl:with-param name="reach">
            <xsl:call-template name="free-columns">
              <xsl:with-param name="count" select="../@cols"/>
            </xsl:call-template>
          </xsl:with-param>
        </xsl:call-template>
      </xsl:variable>
      <xsl:value-of select="substring-before($scanned, '|')"/>
    </xsl:if>
  </xsl:template>

  <xsl:template name="free-columns">
    <xsl:param name="count"/>
    <xsl:if test="$count > 0">
      <xsl:text>o,</xsl:text>
      <xsl:call-template name="free-columns">
        <xsl:with-param name="count" select="$count - 1"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>

  <!-- The letters of $rows, a bar, and the reach after them. A reach, such as "o,x2,", says of each
       column for how many rows it is still covered. Each row is looked at once, and halving the
       list keeps the recursion shallow. -->
  <xsl:template name="scan-rows">
    <xsl:param name="rows"/>
    <xsl:param name="reach"/>
    <xsl:choose>
      <xsl:when test="$rows[2]">
        <xsl:variable name="half" select="count($rows) div 2"/>
        <xsl:variable name="upper">
          <xsl:call-template name="scan-rows">
            <xsl:with-param name="rows" select="$rows[position() &lt;= $half]"/>
            <xsl:with-param name="reach" select="$reach"/>
          </xsl:call-template>
        </xsl:variable>
        <xsl:value-of select="substring-before($upper, '|')"/>
        <xsl:call-template name="scan-rows">
          <xsl:with-param name="rows" select="$rows[position() > $half]"/>
          <xsl:with-param name="reach" select="substring-after($upper, '|')"/>
        </xsl:call-template>
      </xsl:when>
      <xsl:otherwise>
        <xsl:value-of select="concat(translate($reach, '0123456789,', ''), '|')"/>
        <xsl:call-template name="reach-below">
          <xsl:with-param name="entry" select="$rows/*[&is-shown;][1]"/>
          <xsl:with-param name="reach" select="string($reach)"/>
        </xsl:call-template>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- The reach below a row, from $column on. $entry has taken $taken columns before this one. -->
  <xsl:template name="reach-below">
    <xsl:param name="entry"/>
    <xsl:param name="reach"/>
    <xsl:param name="column" select="1"/>
    <xsl:param name="taken" select="0"/>
    <xsl:if test="$reach">
      <xsl:variable name="above" select="substring(substring-before($reach, ','), 2)"/>
      <xsl:variable name="first"><xsl:apply-templates select="$entry[&is-placed;]" mode="first-column"/></xsl:variable>
      <xsl:variable name="is-here" select="$taken > 0 or $entry and not($above or $first > $column)"/>
      <xsl:variable name="width">
        <xsl:apply-templates select="$entry[$is-here]" mode="width">
          <xsl:with-param name="column" select="$column - $taken"/>
        </xsl:apply-templates>
      </xsl:variable>
      <xsl:variable name="is-done" select="$taken + 1 >= $width"/>
      <xsl:choose>
        <xsl:when test="$is-here and $entry/@morerows >= 1">
          <xsl:value-of select="concat('x', format-number($entry/@morerows, '0'), ',')"/>
        </xsl:when>
        <xsl:when test="$above > 1"><xsl:value-of select="concat('x', format-number($above - 1, '0'), ',')"/></xsl:when>
        <xsl:otherwise>o,</xsl:otherwise>
      </xsl:choose>
      <xsl:call-template name="reach-below">
        <xsl:with-param name="entry" select="$entry[not($is-done)] | $entry[$is-done]/following-sibling::*[&is-shown;][1]"/>
        <xsl:with-param name="reach" select="substring-after($reach, ',')"/>
        <xsl:with-param name="column" select="$column + 1"/>
        <xsl:with-param name="taken" select="($taken + 1) * ($is-here and not($is-done))"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>

  <!-- A colwidth is some shares of the room that is left ("2*"), a length, or their sum. CSS has no
       such mixture for columns, so with shares all become percentages of the usual measure. -->
  <xsl:variable name="measure-in-points" select="523"/>

  <xsl:template name="column-widths">
    <xsl:if test="&cols; and (colspec | d:colspec)/@colwidth[normalize-space()]">
      <xsl:variable name="shares">
        <xsl:call-template name="sum-of-widths">
          <xsl:with-param name="part" select="'shares'"/>
        </xsl:call-template>
      </xsl:variable>
      <xsl:variable name="points">
        <xsl:call-template name="sum-of-widths">
          <xsl:with-param name="part" select="'points'"/>
        </xsl:call-template>
      </xsl:variable>
      <xsl:if test="$shares = 0"><xsl:attribute name="class">fixed-widths</xsl:attribute></xsl:if>
      <colgroup>
        <xsl:call-template name="col">
          <xsl:with-param name="all-shares" select="number($shares)"/>
          <xsl:with-param name="all-points" select="number($points)"/>
        </xsl:call-template>
      </colgroup>
    </xsl:if>
  </xsl:template>

  <xsl:template name="col">
    <xsl:param name="all-shares"/>
    <xsl:param name="all-points"/>
    <xsl:param name="column" select="1"/>
    <xsl:variable name="shares">
      <xsl:call-template name="column-width">
        <xsl:with-param name="column" select="$column"/>
        <xsl:with-param name="part" select="'shares'"/>
      </xsl:call-template>
    </xsl:variable>
    <xsl:variable name="points">
      <xsl:call-template name="column-width">
        <xsl:with-param name="column" select="$column"/>
        <xsl:with-param name="part" select="'points'"/>
      </xsl:call-template>
    </xsl:variable>
    <!-- However wide the lengths are, the shares keep a fifth of the measure. -->
    <xsl:variable name="left" select="$measure-in-points - $all-points"/>
    <xsl:variable name="room" select="$left + ($left &lt; $measure-in-points div 5) * ($measure-in-points div 5 - $left)"/>
    <xsl:choose>
      <xsl:when test="$all-shares = 0"><col style="width: {round($points)}pt"/></xsl:when>
      <xsl:otherwise>
        <col style="width: {round(100 * ($points + $room * $shares div $all-shares) div ($all-points + $room))}%"/>
      </xsl:otherwise>
    </xsl:choose>
    <xsl:if test="$column &lt; @cols">
      <xsl:call-template name="col">
        <xsl:with-param name="all-shares" select="$all-shares"/>
        <xsl:with-param name="all-points" select="$all-points"/>
        <xsl:with-param name="column" select="$column + 1"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>

  <xsl:template name="sum-of-widths">
    <xsl:param name="part"/>
    <xsl:param name="column" select="1"/>
    <xsl:param name="sum" select="0"/>
    <xsl:choose>
      <xsl:when test="$column > @cols"><xsl:value-of select="$sum"/></xsl:when>
      <xsl:otherwise>
        <xsl:variable name="width">
          <xsl:call-template name="column-width">
            <xsl:with-param name="column" select="$column"/>
            <xsl:with-param name="part" select="$part"/>
          </xsl:call-template>
        </xsl:variable>
        <xsl:call-template name="sum-of-widths">
          <xsl:with-param name="part" select="$part"/>
          <xsl:with-param name="column" select="$column + 1"/>
          <xsl:with-param name="sum" select="$sum + $width"/>
        </xsl:call-template>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <!-- The shares or the points of a column. One without a width that can be read has one share. -->
  <xsl:template name="column-width">
    <xsl:param name="column"/>
    <xsl:param name="part"/>
    <xsl:variable name="width"
                  select="translate(key('columns', concat(generate-id(), '#', $column))/@colwidth, 'CEIMNPTX +', 'ceimnptx')"/>
    <xsl:variable name="length" select="substring-after(concat(substring('*', 1, not(contains($width, '*'))), $width), '*')"/>
    <xsl:variable name="unit" select="translate($length, '0123456789.', '')"/>
    <xsl:variable name="points"
                  select="translate($length, $unit, '') * substring-before(substring-after(
                            ' =1 pt=1 px=0.75 pi=12 pc=12 em=11.5 in=72 cm=28.35 mm=2.835 %=5.23 ', concat(' ', $unit, '=')), ' ')"/>
    <xsl:choose>
      <xsl:when test="$part = 'points' and $points > 0"><xsl:value-of select="$points"/></xsl:when>
      <xsl:when test="$part = 'points' or $points > 0 and not(contains($width, '*'))">0</xsl:when>
      <xsl:when test="substring-before($width, '*') > 0"><xsl:value-of select="number(substring-before($width, '*'))"/></xsl:when>
      <xsl:otherwise>1</xsl:otherwise>
    </xsl:choose>
  </xsl:template>
</xsl:stylesheet>
