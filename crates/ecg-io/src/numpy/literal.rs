//! The Python literal in the header of a `.npy` file. It is parsed, and never evaluated.

/// The header of a table of records is three deep.
const MAX_DEPTH: usize = 8;

#[derive(Debug, Clone, PartialEq)]
pub(super) enum Literal<'a> {
    /// As it is written between its quotes.
    Text(&'a str),
    /// A number, `True`, `False` or `None`.
    Word(&'a str),
    /// A list or a tuple, or the keys and values of a dictionary by turns.
    Items(Vec<Literal<'a>>),
}

impl<'a> Literal<'a> {
    pub(super) fn parse(mut text: &'a str) -> Option<Self> {
        Self::take(&mut text, 0)
    }

    pub(super) fn items(&self) -> Option<&[Self]> {
        if let Self::Items(items) = self { Some(items) } else { None }
    }

    pub(super) fn get(&self, key: &str) -> Option<&Self> {
        let pair = self
            .items()?
            .as_chunks()
            .0
            .iter()
            .find(|[own, _]| matches!(own, Self::Text(own) if *own == key));
        pair.map(|[_, value]| value)
    }

    /// A tuple of lengths. Python 2 wrote an `L` after each.
    pub(super) fn shape(&self) -> Option<Vec<u64>> {
        let len = |item: &Self| match item {
            Self::Word(word) => word.trim_end_matches('L').parse().ok(),
            _ => None,
        };
        self.items()?.iter().map(len).collect()
    }

    fn take(rest: &mut &'a str, depth: usize) -> Option<Self> {
        let text = rest.trim_start();
        match text.chars().next()? {
            quote @ ('\'' | '"') => {
                let (inside, after) = text[1..].split_once(quote)?;
                *rest = after;
                Some(Self::Text(inside))
            }
            '(' | '[' | '{' if depth < MAX_DEPTH => {
                let mut items = Vec::new();
                *rest = &text[1..];
                loop {
                    *rest = rest.trim_start_matches([' ', ',', ':']);
                    if let Some(after) = rest.strip_prefix([')', ']', '}']) {
                        *rest = after;
                        return Some(Self::Items(items));
                    }
                    items.push(Self::take(rest, depth + 1)?);
                }
            }
            _ => {
                let (word, after) = text.split_at(text.find(|c: char| !c.is_ascii_alphanumeric())?);
                *rest = after;
                (!word.is_empty()).then_some(Self::Word(word))
            }
        }
    }
}
