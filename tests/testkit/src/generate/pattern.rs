//! Patterns, grown by case distinctions so that they have a definitional tree.

use super::types::{Type, construct};
use super::{Features, Generator};

#[derive(Clone, Debug)]
pub enum Pattern {
    Open(Type),
    Construct(String, Vec<Pattern>),
    /// `name @ pattern`, with the type of that.
    Named(Type, Box<Pattern>),
    /// Text that binds nothing: constants with `|`, or a range.
    Closed(String),
}

pub fn open(types: &[Type]) -> Vec<Pattern> {
    types.iter().cloned().map(Pattern::Open).collect()
}

/// The open places of `row`, from left to right.
fn places(row: &mut [Pattern]) -> Vec<&mut Pattern> {
    let nested = row.iter_mut().map(|pattern| match pattern {
        Pattern::Construct(_, fields) => places(fields),
        Pattern::Named(_, inner) => places(std::slice::from_mut(inner)),
        Pattern::Closed(_) => Vec::new(),
        open => vec![open],
    });
    nested.flatten().collect()
}

impl Generator {
    /// A pattern for each constructor of `ty`.
    pub(super) fn cases(&mut self, ty: &Type) -> Vec<Pattern> {
        self.constructors(ty)
            .into_iter()
            .map(|(name, fields)| Pattern::Construct(name, open(&fields)))
            .collect()
    }

    /// The cases of `row` at one of its open places.
    fn split(&mut self, mut row: Vec<Pattern>, place: usize) -> Vec<Vec<Pattern>> {
        let Some(Pattern::Open(ty)) = places(&mut row).get(place).map(|open| (**open).clone()) else {
            return vec![row];
        };
        if ty.is_function() || !(ty.is_algebraic() || self.sometimes(Features::PARTIAL, 15)) {
            return vec![row];
        }
        let mut cases = self.cases(&ty);
        if let [Pattern::Construct(one, none), Pattern::Construct(other, also_none), ..] = &cases[..]
            && (none.is_empty() && also_none.is_empty())
            && self.sometimes(Features::RUST_PATTERNS, 40)
        {
            let either = Pattern::Closed(format!("({one} | {other})"));
            cases.splice(..2, [either]);
        }
        if self.sometimes(Features::RUST_PATTERNS, 20) {
            cases = cases.into_iter().map(|case| Pattern::Named(ty.clone(), Box::new(case))).collect();
        }
        let cases = cases.into_iter().map(|case| {
            let mut row = row.clone();
            *places(&mut row)[place] = case;
            row
        });
        cases.collect()
    }

    /// Rows that do not overlap, after up to `splits` case distinctions. The first is on the first type.
    pub(super) fn rows(&mut self, types: &[Type], splits: usize) -> Vec<Vec<Pattern>> {
        let mut rows = vec![open(types)];
        for round in 0..splits {
            let mut row = rows.remove(self.random.below(rows.len()));
            let place = if round == 0 { 0 } else { self.random.below(places(&mut row).len().max(1)) };
            rows.extend(self.split(row, place));
        }
        if rows.len() > 1 && self.sometimes(Features::PARTIAL, 12) {
            rows.remove(self.random.below(rows.len()));
        }
        self.random.shuffle(&mut rows);
        rows
    }

    /// Writes `pattern` and brings its variables into scope.
    pub(super) fn bind(&mut self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Open(ty) if !ty.is_recursive() && self.random.percent(8) => "_".into(),
            Pattern::Open(ty) => self.declare(ty),
            Pattern::Construct(name, fields) => {
                construct(name, &fields.iter().map(|field| self.bind(field)).collect::<Vec<_>>())
            }
            Pattern::Named(ty, inner) => format!("{} @ {}", self.declare(ty), self.bind(inner)),
            Pattern::Closed(text) => text.clone(),
        }
    }

    /// The same for `match`, where an open place may get a range.
    pub(super) fn bind_with_ranges(&mut self, pattern: &Pattern) -> String {
        let mut row = [pattern.clone()];
        for place in places(&mut row) {
            if let Pattern::Open(ty) = place
                && self.sometimes(Features::RUST_PATTERNS, 40)
                && let Some(range) = self.range(ty)
            {
                *place = Pattern::Named(ty.clone(), Box::new(Pattern::Closed(format!("({range})"))));
            }
        }
        self.bind(&row[0])
    }

    /// The parameter of a closure: a variable, or a pattern that cannot fail.
    pub(super) fn parameter(&mut self, ty: &Type) -> String {
        if matches!(ty, Type::Pair(_) | Type::Record | Type::Tagged)
            && self.sometimes(Features::RUST_PATTERNS, 50)
        {
            let only = self.cases(ty).remove(0);
            return self.bind(&only);
        }
        self.declare(ty)
    }
}
