//! Reads the ARI format of the termination and confluence competitions.

use std::str::FromStr;
use std::sync::Arc;

use indexmap::IndexSet;

use super::tokens::{self, Kind, Lexer, Parsed, Symbols, TermReader, Token};
use crate::rewriting::narrowing::shape::is_variable;
use crate::rewriting::narrowing::system::{Conditions, Declaration, Definition, Rule, Trs};
use crate::source::{Diagnostics, Source};
use crate::term::Symbol;

impl Trs {
    /// Reads a system in the ARI format `TRS`, `CTRS` or `MSTRS`. [`str::parse`] does the same for text.
    ///
    /// # Errors
    ///
    /// The first mistake, with its place. Any other format is refused by name.
    pub fn from_ari(source: &Source) -> Result<Self, Diagnostics> {
        Self::new(tokens::parse(source, read)?)
    }
}

impl FromStr for Trs {
    type Err = Diagnostics;

    fn from_str(text: &str) -> Result<Self, Diagnostics> {
        Self::from_ari(&Source::new("<ari>", text))
    }
}

struct Reader<'a> {
    lexer: Lexer<'a, 'a>,
    conditions: Option<Conditions>,
    sorts: Option<IndexSet<&'a str>>,
    symbols: Symbols<'a>,
    /// Every name that a rule has used as a variable.
    variables: IndexSet<Arc<str>>,
    rules: Vec<Rule>,
}

fn read(text: &str) -> Parsed<Definition> {
    let mut reader = Reader {
        lexer: Lexer::new(text, None),
        conditions: None,
        sorts: None,
        symbols: Symbols::new(),
        variables: IndexSet::new(),
        rules: Vec::new(),
    };
    reader.format()?;
    while !reader.lexer.eat(Kind::End)? {
        let open = reader.lexer.expect(Kind::Open, "`(`")?;
        reader.item().map_err(|problem| match reader.lexer.peek() {
            Ok(end) if end.kind == Kind::End && end.span == problem.span => {
                problem.label(open.span, "this is never closed").into()
            }
            _ => problem,
        })?;
    }
    Ok(Definition {
        signature: reader.symbols.into_values().collect(),
        rules: reader.rules,
        conditions: reader.conditions,
        sorts: reader.sorts.map(|sorts| sorts.into_iter().map(Arc::from).collect()),
        ..Definition::default()
    })
}

impl<'a> Reader<'a> {
    fn format(&mut self) -> Parsed<()> {
        const WANTED: &str = "`(format ..)`, with which an ARI file starts";
        self.lexer.expect(Kind::Open, WANTED)?;
        let keyword = self.lexer.next()?;
        if !keyword.is("format") {
            return Err(keyword.unexpected(WANTED));
        }
        let name = self.lexer.name("the name of a format")?;
        match name.text {
            "TRS" => {}
            "MSTRS" => self.sorts = Some(IndexSet::new()),
            "CTRS" => {
                let kind = self.lexer.next()?;
                self.conditions = Some(match kind.text {
                    "oriented" => Conditions::Oriented,
                    "join" => Conditions::Join,
                    "semi-equational" => Conditions::SemiEquational,
                    _ => return Err(kind.unexpected("`oriented`, `join` or `semi-equational`")),
                });
            }
            other => {
                let problem = name.error(format!("the format `{other}` is not supported"));
                return Err(problem.help("the supported formats are TRS, CTRS and MSTRS").into());
            }
        }
        self.close()
    }

    fn close(&mut self) -> Parsed<()> {
        self.lexer.expect(Kind::Close, "`)`").map(drop)
    }

    fn item(&mut self) -> Parsed<()> {
        let keyword = self.lexer.next()?;
        match (keyword.text, &mut self.sorts) {
            ("fun", _) => self.function()?,
            ("rule", _) => self.rule()?,
            ("sort", Some(sorts)) => {
                let name = self.lexer.name("the name of a sort")?;
                if !sorts.insert(name.text) {
                    return Err(name.error(format!("the sort `{}` is declared twice", name.text)).into());
                }
            }
            (_, Some(_)) => return Err(keyword.unexpected("`sort`, `fun` or `rule`")),
            (_, None) => return Err(keyword.unexpected("`fun` or `rule`")),
        }
        self.close()
    }

    fn function(&mut self) -> Parsed<()> {
        let name = self.lexer.name("the name of a symbol")?;
        if self.variables.contains(name.text) {
            let problem = name.error(format!("an earlier rule uses `{}` as a variable", name.text));
            return Err(problem.help("declare all symbols before the rules").into());
        }
        let symbol = Symbol::new(name.text);
        let declared = if self.sorts.is_some() {
            let (parameters, result) = self.profile()?;
            let arity = parameters.len();
            Declaration { parameters, ..Declaration::new(symbol.with_owner(result), arity) }
        } else {
            Declaration::new(symbol, self.number::<u16>("a number of arguments below 65536")?.into())
        };
        match self.symbols.insert(name.text, declared) {
            Some(_) => Err(name.error(format!("`{}` is declared twice", name.text)).into()),
            None => Ok(()),
        }
    }

    fn number<N: FromStr>(&mut self, wanted: &str) -> Parsed<N> {
        let token = self.lexer.expect(Kind::Bare, wanted)?;
        token.text.parse().map_err(|_| token.unexpected(wanted))
    }

    /// Reads `S` or `(-> S .. S)`.
    fn profile(&mut self) -> Parsed<(Vec<Arc<str>>, Arc<str>)> {
        if !self.lexer.eat(Kind::Open)? {
            return Ok((Vec::new(), self.sort()?));
        }
        self.keyword("->")?;
        let (mut parameters, mut last) = (Vec::new(), self.sort()?);
        while !self.lexer.eat(Kind::Close)? {
            parameters.push(std::mem::replace(&mut last, self.sort()?));
        }
        Ok((parameters, last))
    }

    fn keyword(&mut self, word: &str) -> Parsed<Token<'a>> {
        let token = self.lexer.next()?;
        if token.is(word) { Ok(token) } else { Err(token.unexpected(&format!("`{word}`"))) }
    }

    fn sort(&mut self) -> Parsed<Arc<str>> {
        let name = self.lexer.name("a sort")?;
        if self.sorts.as_ref().is_some_and(|sorts| sorts.contains(name.text)) {
            return Ok(name.text.into());
        }
        Err(name
            .error(format!("unknown sort `{}`", name.text))
            .help("declare it first, with `(sort ..)`")
            .into())
    }

    fn rule(&mut self) -> Parsed<()> {
        let (lexer, mut reader) = (&mut self.lexer, TermReader::new(&self.symbols));
        let left = reader.term(lexer)?;
        if is_variable(&left.0) {
            let problem = left.1.error(format!("the left-hand side `{}` is a variable", left.1.text));
            return Err(problem.help("if it is a constant, declare it with `(fun ..)`").into());
        }
        let right = reader.term(lexer)?;
        reader.check_alike(&left, &right)?;
        let mut conditions = Vec::new();
        while self.conditions.is_some() && lexer.eat(Kind::Open)? {
            let sign = lexer.next()?;
            if !sign.is("=") {
                return Err(sign.unexpected("`=`"));
            }
            conditions.push((reader.term(lexer)?.0, reader.term(lexer)?.0));
            lexer.expect(Kind::Close, "`)`")?;
        }
        let (names, mut cost) = (reader.names(), None);
        if self.lexer.peek()?.is(":cost") {
            self.keyword(":cost")?;
            cost = Some(self.number("a cost")?);
        }
        let rule = Rule::with_names(&left.0, &right.0, &conditions, |var| names.get(var.index()).cloned());
        self.rules.push(rule.with_cost(cost));
        self.variables.extend(names);
        Ok(())
    }
}
