//! Listings, footnotes, index terms, figures, notes to authors and entity references.

use recto_schema::collapse;
use recto_tree::{Result, is_ncname};

use crate::editor::{Editor, refusal};
use crate::markup::{Markup, MarkupPart, clean};
use crate::model::Direction::{Backward, Forward};
use crate::model::vocabulary::{FOOTNOTE, PARAGRAPH, VERBATIM};
use crate::model::{StablePoint, StableSpan};
use crate::nodes::comment_text;

impl Editor<'_> {
    /// Inserts a listing, or turns a selected paragraph of plain text into one, or the reverse.
    pub fn listing(&mut self, span: StableSpan) -> Result<StableSpan> {
        let structure = self.structure();
        let tree = self.tree();
        let block = structure.text_block(span.container(tree));
        match block {
            Some(block) if structure.is(block, VERBATIM) => {
                self.change_element_type(block, "para").map(|()| span)
            }
            Some(block) if structure.is(block, PARAGRAPH) && !span.is_empty() => {
                let content = structure.content(block);
                let inside = StableSpan::inside(tree, block);
                self.erase(StableSpan::new(content.end, inside.end))?;
                self.erase(StableSpan::new(inside.start, content.start))?;
                self.change_element_type(block, "programlisting")?;
                Ok(StableSpan::inside(self.tree(), block))
            }
            _ => Ok(self.insert(span, "programlisting")?.into()),
        }
    }

    pub fn footnote(&mut self, span: StableSpan) -> Result<StablePoint> {
        if let Some(footnote) = self.structure().enclosing(span.end.parent, FOOTNOTE) {
            return Ok(StablePoint::after(self.tree(), footnote));
        }
        let point = self.prepare_for_text(span.end.into())?;
        let footnote =
            self.insert_where_it_fits(point, Markup::new("footnote").child(Markup::new("para")))?;
        Ok(self.structure().caret_in(footnote))
    }

    pub fn index_term(
        &mut self,
        span: StableSpan,
        primary: &str,
        secondary: &str,
    ) -> Result<StablePoint> {
        let structure = self.structure();
        let span =
            if span.is_empty() { structure.word_at(span.start).unwrap_or(span) } else { span };
        let primary = collapse(&if primary.is_empty() {
            structure.plain_text(span)
        } else {
            primary.to_owned()
        });
        if primary.is_empty() {
            return Err(refusal("select the words to put in the index"));
        }
        let secondary = (!secondary.is_empty()).then(|| Markup::new("secondary").text(secondary));
        let term = Markup::new("indexterm")
            .child(Markup::new("primary").text(&primary))
            .children(secondary);
        self.place_aside(span.end, term)
    }

    pub fn remark(&mut self, point: StablePoint, text: &str) -> Result<StablePoint> {
        self.place_aside(point, Markup::new("remark").text(text))
    }

    pub fn figure(
        &mut self,
        point: StablePoint,
        file: &str,
        title: &str,
        description: &str,
    ) -> Result<StablePoint> {
        let image =
            Markup::new("imageobject").child(Markup::new("imagedata").attribute("fileref", file));
        let words = (!description.is_empty())
            .then(|| Markup::new("textobject").child(Markup::new("phrase").text(description)));
        let media = Markup::new("mediaobject").child(image).children(words);
        let markup = match title {
            "" => media,
            _ => Markup::new("figure").child(Markup::new("title").text(title)).child(media),
        };
        let figure = self.insert_where_it_fits(point, markup)?;
        // An image has no text, so writing needs a paragraph to go on in.
        let structure = self.structure();
        match structure.neighbour(figure, Forward).filter(|&next| structure.is(next, PARAGRAPH)) {
            Some(next) => Ok(structure.content(next).start),
            None => self.paragraph_after(StablePoint::after(self.tree(), figure)),
        }
    }

    pub fn comment(&mut self, point: StablePoint, text: &str) -> Result<StablePoint> {
        self.insert_aside(point, format!("<!-- {} -->", comment_text(text.trim())))
    }

    pub fn instruction(
        &mut self,
        point: StablePoint,
        target: &str,
        data: &str,
    ) -> Result<StablePoint> {
        if !is_ncname(target) || data.contains("?>") {
            return Err(refusal("an instruction needs a name, and cannot contain \"?>\""));
        }
        self.insert_aside(point, format!("<?{}?>", format!("{target} {}", clean(data)).trim_end()))
    }

    pub fn insert_entity(&mut self, span: StableSpan, name: &str) -> Result<StablePoint> {
        let reference = format!("&{name};");
        let among_text = self.attempt(|editor| {
            let point = editor.prepare_for_text(span)?;
            editor.insert_parts(point, &reference)
        });
        among_text.or_else(|error| {
            let block = self.structure().text_block(span.end.parent).ok_or(error)?;
            let (place, _) = self.open_line(StablePoint::after(self.tree(), block))?;
            let end = self.insert_parts(place, &reference)?;
            Ok(self.structure().nearest_text(end, Backward))
        })
    }

    pub fn spell_out_entity(&mut self, span: StableSpan) -> Result<StableSpan> {
        let tree = self.tree();
        let point = span.start;
        let before = point.sides(tree).0.char_indices().next_back().map(|(at, _)| at);
        let in_text = point.text_node(tree).into_iter().flat_map(|text| {
            [Some(point.offset), before].into_iter().flatten().map(move |at| (text, at))
        });
        let nearby = [point.gap(tree).before, point.gap(tree).after, Some(point.parent)]
            .into_iter()
            .flatten();
        let mut candidates =
            in_text.chain(nearby.filter(|&node| tree.is_element(node)).map(|element| (element, 0)));
        let found = candidates.find(|&(node, at)| self.document().reference_at(node, at).is_some());
        let (node, at) =
            found.ok_or_else(|| refusal("there is no entity reference at the caret"))?;
        self.preserving_selected_text(span, |editor| {
            editor.edit_document(|document| document.spell_out(node, at))
        })
    }

    /// Inserts XML among text, and gives the place after it.
    pub fn insert_parts(&mut self, point: StablePoint, xml: &str) -> Result<StablePoint> {
        let tail = point.sides(self.tree()).1.len();
        let next = point.next(self.tree());
        let written_in = self.inclusions().at(point);
        let nodes = self.insert_xml(point, xml)?;
        self.make_ids_unique(&nodes, written_in)?;
        let end = next.map_or(StablePoint::end(self.tree(), point.parent), |next| {
            StablePoint::before(self.tree(), next)
        });
        Ok(end.at(end.offset.saturating_sub(tail)))
    }

    /// Inserts something that is not part of the running text, and leaves the caret in the text.
    fn place_aside(&mut self, point: StablePoint, markup: Markup) -> Result<StablePoint> {
        let point = self.structure().nearest_text(point, Backward);
        let place = self.structure().place_for(point, &markup.name);
        let place = place
            .ok_or_else(|| refusal(format!("there is no place for <{}> here", markup.name)))?;
        let element = self.insert_element(place, markup)?;
        Ok(if place == point { StablePoint::after(self.tree(), element) } else { point })
    }

    fn insert_aside(&mut self, point: StablePoint, xml: String) -> Result<StablePoint> {
        let part = MarkupPart::Xml(xml);
        if self.structure().has_running_text(point.parent) {
            let point = self.prepare_for_text(point.into())?;
            let xml = self.xml_at(point, &[part], None);
            return self.insert_parts(point, &xml);
        }
        let nodes = self.insert_line(point, &part)?;
        Ok(StablePoint::after(self.tree(), nodes[0]))
    }
}
