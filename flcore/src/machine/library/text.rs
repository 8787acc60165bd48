//! The library's functions between text and other data.

use crate::ir::builtins::RuntimeErrorKind;
use crate::ir::types::ConstructorId;
use crate::machine::host::guarded;
use crate::machine::memory::room::READ_FACTOR;
use crate::machine::memory::word::{Word, tag};
use crate::machine::{Fault, MOST_WORDS, Machine, Step};

/// It has one argument, which it evaluates in full and waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum TextFunction {
    ToString,
    ParseInt,
    ToLowercase,
    ToUppercase,
    Error,
}

impl TextFunction {
    /// Each with its name, in the order of their values.
    pub const ALL: [(Self, &str); 5] = [
        (Self::ToString, "to_string"),
        (Self::ParseInt, "parse_int"),
        (Self::ToLowercase, "to_lowercase"),
        (Self::ToUppercase, "to_uppercase"),
        (Self::Error, "error"),
    ];
}

/// The words that a byte of a result takes, in the heap and on its way there.
const WORDS_PER_BYTE: usize = 3;

impl Machine {
    /// [`Runtime::Text`](crate::machine::code::Runtime), on the argument in slot 0.
    pub(in crate::machine) fn text_function(&mut self, function: TextFunction) -> Step {
        let argument = self.heap.resolve(self.slot(0));
        let result = match function {
            TextFunction::ToString => self.shown(argument)?,
            TextFunction::ToLowercase => self.read_text(argument).to_lowercase(),
            TextFunction::ToUppercase => self.read_text(argument).to_uppercase(),
            TextFunction::ParseInt => {
                let number = self.read_text(argument).parse().ok().map(|number| self.heap.integer(number));
                let some =
                    number.map(|number| self.heap.put(Word::constructor(ConstructorId::SOME, 1), [number]));
                return self.leave(some.unwrap_or(Word::constructor(ConstructorId::NONE, 0)));
            }
            TextFunction::Error => {
                self.commit()?;
                let message = self.read_text(argument).into();
                return Err(self.raise(Fault::Told(RuntimeErrorKind::Raised, message)));
            }
        };
        self.afford_heap(2 * result.len())?;
        self.fuel -= result.len() as i64 / 8;
        let list = result.chars().rfold(Word::NIL, |rest, item| self.heap.cons(Word::char(item), rest));
        self.leave(list)
    }

    fn shown(&mut self, value: Word) -> Step<String> {
        if let Some(number) = self.heap.as_integer(value) {
            return Ok(number.to_string());
        }
        self.afford_copying(&[value], READ_FACTOR, |_, _| false)?;
        let term = self.read(&[value]).remove(0);
        // An opaque value is printed by the host's code.
        let length = guarded(|| Ok(term.text_len())).map_err(|fault| self.raise(fault))?;
        self.afford_heap(WORDS_PER_BYTE * length.min(MOST_WORDS as u64) as usize)?;
        guarded(|| Ok(format!("{term:+}"))).map_err(|fault| self.raise(fault))
    }

    fn read_text(&mut self, mut list: Word) -> String {
        let mut text = String::new();
        while list.shape() == Word::CONS.shape() {
            let item = self.heap.resolve(self.heap.field(list, 0));
            text.extend(char::from_u32(item.address() as u32).filter(|_| item.tag() == tag::CHAR));
            list = self.heap.resolve(self.heap.field(list, 1));
        }
        self.add_interned_text(list, &mut text);
        self.fuel -= text.len() as i64 / 8;
        text
    }
}
