//! The access rules of `policy.fl` on a SQLite file. Each call becomes a query on the columns that it knows.

use std::error::Error;
use std::sync::{Arc, Mutex};

use flcore::{FromTerm, RowSource, Term};
use flcore_macros::include_rules;
use rusqlite::{Connection, params_from_iter};

include_rules!(mod policy, "examples/policy.fl");

type Failure = Box<dyn Error + Send + Sync>;

const SCHEMA: &str = "
    create table users (name text primary key);
    create table members (who text, team text, primary key (who, team));
    create table grants (team text, document text, action text, primary key (team, document, action));
    create table bans (who text, document text, primary key (who, document));
    insert into users values ('ada'), ('bo'), ('o''neil');
    insert into members values ('ada', 'design'), ('bo', 'design'), ('o''neil', 'staff'), ('design', 'staff'), ('staff', 'design');
    insert into grants values ('design', 'plan', 'Read'), ('design', 'plan', 'Edit');";

/// A table of the database as the rows of a stored function.
struct Table {
    database: Arc<Mutex<Connection>>,
    name: &'static str,
    columns: &'static [&'static str],
}

impl RowSource for Table {
    fn rows(&self, known: &[Option<Term>]) -> Result<Vec<Term>, Failure> {
        // Only this program's own names go into the text of the query. Values are bound.
        let (mut query, mut values) =
            (format!("select {} from {} where true", self.columns.join(", "), self.name), Vec::new());
        for (column, value) in self.columns.iter().zip(known) {
            if let Some(value) = value {
                query += &format!(" and {column} = ?");
                values.push(String::from_term(value)?);
            }
        }
        let database = self.database.lock().map_err(|_| "a writer has panicked")?;
        let mut statement = database.prepare_cached(&(query + " order by rowid"))?;
        let rows = statement.query_map(params_from_iter(values), |row| {
            let field = |&column: &&str| {
                let text: String = row.get(column)?;
                Ok(if column == "action" { Term::app(&*text, []) } else { Term::text(&text) })
            };
            self.columns.iter().map(field).collect::<Result<Vec<_>, _>>().map(Term::tuple)
        })?;
        Ok(rows.collect::<Result<_, _>>()?)
    }
}

/// Lists the readers of a document, before and after a ban.
pub fn main() -> Result<(), Failure> {
    let folder = tempfile::tempdir()?;
    let database = Connection::open(folder.path().join("access.db"))?;
    database.execute_batch(SCHEMA)?;
    let database = Arc::new(Mutex::new(database));
    let table = |name, columns| Table { database: database.clone(), name, columns };

    let mut facts = policy::Facts::new();
    facts.user().supply(table("users", &["name"]));
    facts.member().supply(table("members", &["who", "team"]));
    facts.grant().supply(table("grants", &["team", "document", "action"]));
    facts.banned().supply(table("bans", &["who", "document"]));

    let readers = || policy::readers("plan").facts(&facts).collect::<Result<Vec<_>, _>>();
    println!("the plan's readers are {:?}", readers()?);
    database
        .lock()
        .map_err(|_| "a reader has panicked")?
        .execute("insert into bans values (?, ?)", ["bo", "plan"])?;
    println!("after a ban they are {:?}", readers()?);
    for name in ["o'neil", "x' or 'a' = 'a"] {
        let verdict = policy::may(name, "plan", policy::Action::Edit).facts(&facts).next().transpose()?;
        println!("{name} may edit it: {}", verdict.is_some());
    }
    Ok(())
}
