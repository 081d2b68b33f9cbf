<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE xsl:stylesheet [<!ENTITY % names SYSTEM "names.ent"> %names;]>
<!-- Images, sound, video, and embedded SVG and MathML. -->
<xsl:stylesheet version="1.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"
                xmlns:d="http://docbook.org/ns/docbook"
                xmlns:xlink="http://www.w3.org/1999/xlink"
                xmlns:svg="http://www.w3.org/2000/svg"
                xmlns:mml="http://www.w3.org/1998/Math/MathML"
                exclude-result-prefixes="d xlink svg mml">

  <xsl:template match="mediaobject | d:mediaobject | mediaobjectco">
    <div class="mediaobject">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="best-object"/>
      <xsl:apply-templates select="caption | d:caption"/>
    </div>
  </xsl:template>

  <xsl:template match="inlinemediaobject | d:inlinemediaobject">
    <span class="inlinemediaobject">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="best-object"/>
    </span>
  </xsl:template>

  <!-- Of the alternatives: the one meant for HTML, else the first that a browser can show. -->
  <xsl:template name="best-object">
    <xsl:variable name="objects"
                  select="*[contains(' imageobject imageobjectco videoobject audioobject textobject ', &name;)][&is-shown;]"/>
    <xsl:variable name="for-html" select="$objects[@role = 'html' or @role = 'xhtml']"/>
    <xsl:variable name="usable"
                  select="$objects[not(@role = 'fo' or @role = 'tex')]
                                  [not(*[contains(' EPS PS PDF TIFF TEX DVI FIG eps ps pdf tiff ', concat(' ', @format, ' '))
                                         or contains(concat(@fileref, '|'), '.eps|') or contains(concat(@fileref, '|'), '.pdf|')])]"/>
    <xsl:apply-templates select="($for-html | $usable[not($for-html)] | $objects[not($for-html | $usable)])[1]"/>
  </xsl:template>

  <xsl:template match="imageobject | d:imageobject | videoobject | d:videoobject
                     | audioobject | d:audioobject">
    <xsl:apply-templates select="*[not(&is-info;)]"/>
  </xsl:template>

  <xsl:template match="imageobjectco | d:imageobjectco">
    <xsl:for-each select="(areaspec | d:areaspec)//*[&id;]"><span id="{&id;}"/></xsl:for-each>
    <xsl:apply-templates select="(imageobject | d:imageobject)[1] | calloutlist | d:calloutlist"/>
  </xsl:template>

  <xsl:template match="imagedata | d:imagedata | inlinegraphic" name="image">
    <xsl:variable name="file"><xsl:call-template name="media-file"/></xsl:variable>
    <xsl:variable name="object" select="ancestor::*[contains(local-name(), 'mediaobject')][1]"/>
    <xsl:choose>
      <xsl:when test="svg:* | mml:*"><xsl:apply-templates select="svg:* | mml:*"/></xsl:when>
      <xsl:when test="@format = 'linespecific'"><xsl:call-template name="file-link"/></xsl:when>
      <xsl:otherwise>
        <img src="{$file}" alt="{normalize-space($object/d:alt | $object/textobject | $object/d:textobject)}">
          <xsl:if test="local-name() != 'graphic'"><xsl:apply-templates select="@*" mode="attribute"/></xsl:if>
          <xsl:variable name="style">
            <xsl:apply-templates select="@contentwidth | self::*[not(@contentwidth)]/@width" mode="length">
              <xsl:with-param name="property" select="'width'"/>
            </xsl:apply-templates>
            <xsl:apply-templates select="self::*[not(@contentwidth | @width)]/@*[name() = 'contentdepth' or name() = 'depth'][1]" mode="length">
              <xsl:with-param name="property" select="'height'"/>
            </xsl:apply-templates>
          </xsl:variable>
          <xsl:if test="string($style)">
            <xsl:attribute name="style"><xsl:value-of select="$style"/></xsl:attribute>
          </xsl:if>
        </img>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template match="graphic">
    <div class="mediaobject">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:call-template name="image"/>
    </div>
  </xsl:template>

  <!-- A CSS declaration, from a number and a known unit only. -->
  <xsl:template match="@*" mode="length">
    <xsl:param name="property"/>
    <xsl:variable name="unit" select="translate(., '0123456789. ', '')"/>
    <xsl:variable name="amount" select="number(translate(., $unit, ''))"/>
    <xsl:if test="$amount > 0 and contains('||%|px|pt|pc|em|cm|mm|in|', concat('|', $unit, '|')) and not(contains($unit, '|'))">
      <xsl:value-of select="concat($property, ': ', $amount, $unit, substring('px', 1, 2 * not($unit)))"/>
    </xsl:if>
  </xsl:template>

  <xsl:template match="videodata | d:videodata | audiodata | d:audiodata">
    <xsl:element name="{substring(local-name(), 1, 5)}">
      <xsl:apply-templates select="@*" mode="attribute"/>
      <xsl:attribute name="src"><xsl:call-template name="media-file"/></xsl:attribute>
      <xsl:attribute name="controls">controls</xsl:attribute>
      <xsl:call-template name="file-link"/>
    </xsl:element>
  </xsl:template>

  <!-- XSLT 1.0 cannot read a text file. XInclude with parse="text" does that. -->
  <xsl:template match="textdata | d:textdata" name="file-link">
    <xsl:variable name="file"><xsl:call-template name="media-file"/></xsl:variable>
    <a href="{$file}"><xsl:value-of select="$file"/></a>
  </xsl:template>

  <!-- The file's address, from the folders of the includes around it. -->
  <xsl:template name="media-file">
    <xsl:call-template name="safe-address">
      <xsl:with-param name="address">
        <xsl:choose>
          <xsl:when test="@entityref"><xsl:value-of select="unparsed-entity-uri(@entityref)"/></xsl:when>
          <xsl:otherwise>
            <xsl:call-template name="rebase">
              <xsl:with-param name="address" select="string(@fileref)"/>
              <xsl:with-param name="bases" select="ancestor-or-self::*/@xml:base"/>
            </xsl:call-template>
            <!-- A name without an extension takes that of its format. -->
            <xsl:if test="contains(' PNG JPG JPEG GIF SVG BMP ', concat(' ', @format, ' '))
                          and not(contains(substring(@fileref, string-length(@fileref) - 4), '.'))">
              <xsl:value-of select="concat('.', translate(@format, $capitals, $minuscules))"/>
            </xsl:if>
          </xsl:otherwise>
        </xsl:choose>
      </xsl:with-param>
    </xsl:call-template>
  </xsl:template>

  <xsl:template name="rebase">
    <xsl:param name="address"/>
    <xsl:param name="bases"/>
    <xsl:choose>
      <!-- A colon after a slash is a part of a file's name, and does not end a scheme. -->
      <xsl:when test="not($bases) or starts-with($address, '/')
                      or contains(substring-before(concat($address, '/'), '/'), ':')">
        <xsl:value-of select="$address"/>
      </xsl:when>
      <xsl:otherwise>
        <xsl:call-template name="rebase">
          <xsl:with-param name="address">
            <xsl:call-template name="folder">
              <xsl:with-param name="path" select="$bases[last()]"/>
            </xsl:call-template>
            <xsl:value-of select="$address"/>
          </xsl:with-param>
          <xsl:with-param name="bases" select="$bases[position() != last()]"/>
        </xsl:call-template>
      </xsl:otherwise>
    </xsl:choose>
  </xsl:template>

  <xsl:template name="folder">
    <xsl:param name="path"/>
    <xsl:if test="contains($path, '/')">
      <xsl:value-of select="concat(substring-before($path, '/'), '/')"/>
      <xsl:call-template name="folder">
        <xsl:with-param name="path" select="substring-after($path, '/')"/>
      </xsl:call-template>
    </xsl:if>
  </xsl:template>

  <xsl:template match="alt | d:alt">
    <xsl:if test="not(following-sibling::*)"><xsl:apply-templates/></xsl:if>
  </xsl:template>

  <!-- Only what draws is copied: no scripts, styles, animation, handlers or outside links. -->
  <xsl:template match="svg:* | mml:*">
    <xsl:if test="contains(' svg g defs use symbol marker pattern clipPath mask linearGradient radialGradient stop path
                             rect circle ellipse line polyline polygon text tspan textPath desc
                             math semantics mrow mi mn mo ms mtext mspace mfrac msqrt mroot mstyle mpadded mphantom
                             menclose mfenced msub msup msubsup munder mover munderover mmultiscripts mprescripts none
                             mtable mtr mtd ', &name;)">
      <xsl:element name="{local-name()}" namespace="{namespace-uri()}">
        <xsl:copy-of select="@*[not(namespace-uri())]
                               [not(starts-with(translate(name(), 'ON', 'on'), 'on') or translate(name(), 'HREF', 'href') = 'href')]"/>
        <xsl:for-each select="(@href | @xlink:href)[starts-with(., '#')]">
          <xsl:attribute name="href"><xsl:value-of select="."/></xsl:attribute>
        </xsl:for-each>
        <xsl:apply-templates select="svg:* | mml:* | text()"/>
      </xsl:element>
    </xsl:if>
  </xsl:template>
</xsl:stylesheet>
