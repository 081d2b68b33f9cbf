//! Parts side by side, with the space around operators and the brackets that grow.

use recto_tree::NodeId;

use super::operators::{Form, Operator};
use super::{Context, Formula, Stretch};

impl<'a> Context<'a> {
    /// `stretch` is for a row that is only a wrapper around an operator.
    pub(super) fn row(self, children: &[NodeId], stretch: Option<Stretch>) -> Formula<'a> {
        if let [only] = *children {
            return self.element(only, stretch);
        }
        let operators: Vec<Option<(Operator, Form)>> = (children.iter().enumerate())
            .map(|(index, &child)| {
                let form = match index {
                    0 => Form::Prefix,
                    _ if index + 1 == children.len() => Form::Postfix,
                    _ => Form::Infix,
                };
                Some((Operator::at_core_of(self, child)?, form))
            })
            .collect();
        // What does not stretch comes first, since it decides the height of what does.
        let rigid: Vec<Option<Formula>> = (children.iter().zip(&operators))
            .map(|(&child, operator)| {
                let stretches = operator.is_some_and(|(it, form)| it.stretches_vertically(form));
                (!stretches).then(|| self.element(child, None))
            })
            .collect();
        let ascent = rigid.iter().flatten().map(|part| part.ascent).fold(0.0, f64::max);
        let descent = rigid.iter().flatten().map(|part| part.descent).fold(0.0, f64::max);
        let stretch = Some(Stretch::Vertical { ascent, descent });

        let mut row = Formula::default();
        let mut x = 0.0;
        for ((&child, operator), part) in children.iter().zip(operators).zip(rigid) {
            let part = part.unwrap_or_else(|| self.element(child, stretch));
            let [before, after] = operator.map_or([0.0; 2], |(it, form)| it.spacing(form));
            let advance = before + part.width + part.overhang + after;
            row.place(part, x + before, 0.0);
            x += advance;
        }
        Formula { width: x.max(0.0), ..row }
    }

    /// Gives content the size and the offset that `mpadded` or `mspace` asks for.
    pub(super) fn padded(self, element: NodeId, content: Formula<'a>) -> Formula<'a> {
        let width = self.length(element, "width", content.width).max(0.0);
        let ascent = self.length(element, "height", content.ascent).max(0.0);
        let descent = self.length(element, "depth", content.descent).max(0.0);
        let mut moved = Formula::default();
        let right = self.length(element, "lspace", 0.0);
        moved.place(content, right, -self.length(element, "voffset", 0.0));
        Formula { width, ascent, descent, ..moved }
    }
}
