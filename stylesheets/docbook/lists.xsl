<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Lists, procedures, and questions with their answers. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                exclude-result-prefixes="d">

  <!-- In each list, the title and any introduction come before the HTML list. -->
  <xsl:template match="itemizedlist | d:itemizedlist | stepalternatives | d:stepalternatives">
    <div class="list {local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="*[not(contains(' listitem step ', &name;))]"/>
      <ul><xsl:apply-templates select="listitem | d:listitem | step | d:step | &loose;"/></ul>
    </div>
  </xsl:template>

  <xsl:template match="orderedlist | d:orderedlist | procedure | d:procedure
                     | substeps | d:substeps">
    <xsl:variable name="start"><xsl:call-template name="list-start"/></xsl:variable>
    <xsl:variable name="format"><xsl:call-template name="list-format"/></xsl:variable>
    <div class="list {local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="*[not(contains(' listitem step result ', &name;))]"/>
      <ol type="{$format}">
        <xsl:if test="$start != 1">
          <xsl:attribute name="start"><xsl:value-of select="$start"/></xsl:attribute>
        </xsl:if>
        <xsl:apply-templates select="listitem | d:listitem | step | d:step | &loose;"/>
      </ol>
      <xsl:apply-templates select="d:result"/>
    </div>
  </xsl:template>

  <xsl:key name="ordered-lists" match="orderedlist | d:orderedlist"
           use="count(ancestor::orderedlist | ancestor::d:orderedlist)"/>

  <xsl:template name="list-start">
    <xsl:choose>
      <xsl:when test="@startingnumber = number(@startingnumber)"><xsl:value-of select="@startingnumber"/></xsl:when>
      <xsl:when test="@continuation = 'continues'">
        <xsl:variable name="lists"
                      select="key('ordered-lists', count(ancestor::orderedlist | ancestor::d:orderedlist))[&is-in-page;]"/>
        <xsl:variable name="place">
          <xsl:call-template name="place-among">
            <xsl:with-param name="items" select="$lists"/>
          </xsl:call-template>
        </xsl:variable>
        <xsl:for-each select="$lists[$place - 1]">
          <xsl:variable name="start"><xsl:call-template name="list-start"/></xsl:variable>
          <xsl:value-of select="$start + count((listitem | d:listitem)[&is-shown;])"/>
        </xsl:for-each>
        <xsl:if test="not($place > 1)">1</xsl:if>
      </xsl:when>
      <xsl:otherwise>1</xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="list-format">
    <xsl:choose>
      <xsl:when test="@numeration = 'arabic'">1</xsl:when>
      <xsl:when test="@numeration = 'loweralpha'">a</xsl:when>
      <xsl:when test="@numeration = 'upperalpha'">A</xsl:when>
      <xsl:when test="@numeration = 'lowerroman'">i</xsl:when>
      <xsl:when test="@numeration = 'upperroman'">I</xsl:when>
      <xsl:otherwise>
        <xsl:value-of select="substring('1ai', 1 + count(ancestor::*[contains(' orderedlist procedure substeps ', &name;)]) mod 3, 1)"/>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="listitem | d:listitem | step | d:step">
    <li>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:if test="@override = number(@override)">
        <xsl:attribute name="value"><xsl:value-of select="@override"/></xsl:attribute>
      </xsl:if>
      <xsl:if test="../@inheritnum = 'inherit'">
        <xsl:attribute name="style">list-style-type: "<xsl:apply-templates select="." mode="number"/>.&#160;"</xsl:attribute>
      </xsl:if>
      <xsl:if test="@performance = 'optional'">
        <p class="optional-step">
          <xsl:call-template name="word">
            <xsl:with-param name="key" select="'optional'"/>
          </xsl:call-template>
        </p>
      </xsl:if>
      <xsl:apply-templates/>
    </li>
  </xsl:template>

  <xsl:template match="orderedlist/listitem | d:orderedlist/d:listitem
                     | procedure/step | d:procedure/d:step | substeps/step | d:substeps/d:step" mode="number">
    <xsl:variable name="start"><xsl:for-each select=".."><xsl:call-template name="list-start"/></xsl:for-each></xsl:variable>
    <xsl:variable name="format"><xsl:for-each select=".."><xsl:call-template name="list-format"/></xsl:for-each></xsl:variable>
    <xsl:variable name="place"><xsl:call-template name="sibling-number"/></xsl:variable>
    <xsl:for-each select="parent::*[local-name() = 'substeps' or @inheritnum = 'inherit']
                          /ancestor::*[contains(' orderedlist procedure substeps ', concat(' ', local-name(..), ' '))][1]">
      <xsl:apply-templates select="." mode="number"/>
      <xsl:text>.</xsl:text>
    </xsl:for-each>
    <xsl:number value="$start + $place - 1" format="{$format}"/>
  </xsl:template>

  <!-- A step's title needs no number: the list gives it one. -->
  <xsl:template match="step | d:step" mode="caption-label"/>

  <xsl:template match="variablelist | d:variablelist">
    <div class="list variablelist">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="*[local-name() != 'varlistentry']"/>
      <dl><xsl:apply-templates select="varlistentry | d:varlistentry | &loose;"/></dl>
    </div>
  </xsl:template>

  <xsl:template match="varlistentry | d:varlistentry">
    <div>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </div>
  </xsl:template>

  <xsl:template match="term | d:term">
    <dt>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </dt>
  </xsl:template>

  <xsl:template match="varlistentry/listitem | d:varlistentry/d:listitem">
    <dd>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </dd>
  </xsl:template>

  <xsl:template match="simplelist | d:simplelist">
    <xsl:choose>
      <xsl:when test="@type = 'inline'">
        <span class="members">
          <xsl:apply-templates select="@*" mode="attribute"/>
          <xsl:call-template name="join"/>
        </span>
      </xsl:when>
      <xsl:otherwise>
        <ul class="simplelist">
          <xsl:apply-templates select="@*" mode="attribute"/>
          <xsl:if test="@columns > 1">
            <xsl:attribute name="style">
              <xsl:value-of select="concat('display: grid; grid-template-columns: repeat(', round(@columns), ', auto)')"/>
              <xsl:if test="not(@type = 'horiz')">
                <xsl:value-of select="concat('; grid-auto-flow: column; grid-template-rows: repeat(',
                                             ceiling(count(*) div @columns), ', auto)')"/>
              </xsl:if>
            </xsl:attribute>
          </xsl:if>
          <xsl:apply-templates/>
        </ul>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="member | d:member">
    <xsl:element name="{substring('spanli', 1 + 4 * not(../@type = 'inline'), 4)}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="inline-content"/>
    </xsl:element>
  </xsl:template>

  <xsl:template match="segmentedlist | d:segmentedlist">
    <div class="segmentedlist scroll">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="*[not(contains(' segtitle seglistitem ', &name;))]"/>
      <table>
        <thead><tr><xsl:apply-templates select="segtitle | d:segtitle"/></tr></thead>
        <tbody><xsl:apply-templates select="seglistitem | d:seglistitem"/></tbody>
      </table>
    </div>
  </xsl:template>

  <xsl:template match="seglistitem | d:seglistitem">
    <tr>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates select="*"/>
    </tr>
  </xsl:template>

  <xsl:template match="segtitle | d:segtitle">
    <th>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </th>
  </xsl:template>

  <xsl:template match="seg | d:seg">
    <td>
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </td>
  </xsl:template>

  <xsl:template match="qandaset | d:qandaset | qandadiv | d:qandadiv | qandaentry | d:qandaentry">
    <div class="{local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:apply-templates/>
    </div>
  </xsl:template>

  <xsl:template match="question | d:question | answer | d:answer">
    <xsl:variable name="style" select="ancestor::*[@defaultlabel][1]/@defaultlabel"/>
    <div class="labelled {local-name()}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <div class="label">
        <xsl:choose>
          <xsl:when test="label | d:label"><xsl:apply-templates select="label | d:label"/></xsl:when>
          <xsl:when test="$style = 'qanda'">
            <xsl:call-template name="word">
              <xsl:with-param name="key" select="local-name()"/>
            </xsl:call-template>
          </xsl:when>
          <xsl:when test="local-name() = 'question' and not($style = 'none')">
            <xsl:apply-templates select=".." mode="number"/>
          </xsl:when>
        </xsl:choose>
      </div>
      <div class="body"><xsl:apply-templates select="node()[local-name() != 'label']"/></div>
    </div>
  </xsl:template>

  <xsl:template match="qandadiv | d:qandadiv | qandaentry | d:qandaentry" mode="number">
    <xsl:if test="local-name(..) = 'qandadiv'">
      <xsl:apply-templates select=".." mode="number"/>
      <xsl:text>.</xsl:text>
    </xsl:if>
    <xsl:call-template name="sibling-number"/>
  </xsl:template>
</xsl:stylesheet>
