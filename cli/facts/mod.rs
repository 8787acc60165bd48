//! `--facts DIR`: the rows of stored functions, from files.

mod records;

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use clap::Args;
use flcore::flat::Expr;
use flcore::rules::Function;
use flcore::types::Type;
use flcore::{Facts, IntoTerm, Program, Source, Term};

use self::records::Records;
use crate::failure::Failure;

#[derive(Args, Clone)]
pub struct FactsFolder {
    /// Read the rows of each #[stored] function F from DIR/F.facts, F.tsv or F.csv
    #[arg(id = "facts", long, value_name = "DIR")]
    folder: Option<PathBuf>,
}

impl FactsFolder {
    /// The facts for `program`, if there is a folder.
    pub fn read(&self, program: &Program) -> Result<Option<Facts>, Failure> {
        let Some(folder) = &self.folder else { return Ok(None) };
        folder.read_dir().map_err(|error| {
            Failure::BadCall(format!("cannot read the folder {}: {error}", folder.display()))
        })?;
        let mut facts = Facts::new(program);
        for function in program.rules().functions.iter().filter(|function| function.attributes.stored) {
            read_file(&file_for(folder, &function.name)?, function, program, &mut facts)?;
        }
        Ok(Some(facts))
    }
}

fn file_for(folder: &Path, name: &str) -> Result<PathBuf, Failure> {
    // A module is a folder.
    let file = name.replace("::", "/");
    let paths = ["facts", "tsv", "csv"].map(|extension| folder.join(format!("{file}.{extension}")));
    let (folder, mut found) = (folder.display(), paths.into_iter().filter(|path| path.exists()));
    Err(Failure::BadCall(match (found.next(), found.next()) {
        (Some(only), None) => return Ok(only),
        (Some(one), Some(other)) => {
            format!("both {} and {} have rows for `{name}`; remove one", one.display(), other.display())
        }
        _ => format!(
            "`{name}` is `#[stored]`, but {folder} has no {file}.facts, {file}.tsv or {file}.csv; an empty file means no rows"
        ),
    }))
}

fn read_file(path: &Path, function: &Function, program: &Program, facts: &mut Facts) -> Result<(), Failure> {
    let result = Some(&function.signature.result).filter(|&result| *result != Type::Bool);
    let types: Vec<&Type> = function.signature.parameters.iter().chain(result).collect();
    let source = Source::read(path)?;
    let is_csv = path.extension().is_some_and(|extension| extension == "csv");
    let mut records = Records::new(&source, is_csv, &function.columns, types.len())?;
    let (mut constants, mut terms) = (Constants { program, known: HashMap::new() }, Vec::new());
    while records.advance()? {
        terms.clear();
        for (column, wanted) in types.iter().enumerate() {
            let is_text = matches!(wanted, Type::List(item) if **item == Type::Char);
            let term = (!is_text).then(|| constants.read(records.field(column).trim(), wanted)).transpose();
            terms.push(term.map_err(|message| records.mistake(column, &message))?);
        }
        let row = flcore::__private::row((), |(), visit| {
            let texts: Vec<&str> = (0..terms.len()).map(|column| records.field(column)).collect();
            let columns = terms
                .iter()
                .zip(&texts)
                .map(|(term, text)| term.as_ref().map_or(text as &dyn IntoTerm, |term| term));
            visit(&Vec::from_iter(columns));
        });
        let outcome = facts.insert(&function.name, row);
        outcome.map_err(|error| records.mistake(error.column().unwrap_or(0), &error.cause().to_string()))?;
    }
    Ok(())
}

/// Reads fields as constants of the rule language. Nothing in one is ever called.
struct Constants<'a> {
    program: &'a Program,
    known: HashMap<String, Term>,
}

impl Constants<'_> {
    fn read(&mut self, text: &str, wanted: &Type) -> Result<Term, String> {
        if let Ok(number) = text.parse() {
            return Ok(Term::int(number));
        } else if let (Type::Bool, Ok(truth)) = (wanted, text.to_lowercase().parse()) {
            return Ok(Term::bool(truth));
        } else if *wanted == Type::Int && text.starts_with('(') {
            return Err(
                "a number in parentheses may be meant as negative; write it with `-`, or without them".into(),
            );
        } else if let Some(term) = self.known.get(text) {
            return Ok(term.clone());
        }
        // The column's type says which constructor a bare name means.
        let is_name =
            text.starts_with(char::is_uppercase) && text.chars().all(|c| c.is_alphanumeric() || c == '_');
        let term = if is_name && matches!(wanted, Type::Named(..)) {
            Some(Term::app(text, []))
        } else {
            self.evaluate(text)
        };
        let term = term.ok_or_else(|| {
            let wanted = wanted.display(&self.program.rules().declarations, &[]);
            let found = if text.is_empty() {
                "an empty field".to_owned()
            } else {
                format!("`{:.80}`", text.escape_debug().to_string())
            };
            format!("expected a constant of type `{wanted}`, as rules would write it, but found {found}")
        })?;
        Ok(self.known.entry(text.to_owned()).or_insert(term).clone())
    }

    fn evaluate(&self, text: &str) -> Option<Term> {
        let is_data = |part: &Expr| matches!(part, Expr::Literal(_) | Expr::Construct(..) | Expr::List(..));
        let is_constant = self.program.flat_goal(text).ok()?.body.descendants().all(is_data);
        self.program.query(text).ok().filter(|_| is_constant)?.search().values().next()?.ok()
    }
}
