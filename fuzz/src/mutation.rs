//! Changes to a program that often leave it valid, which changes to its bytes seldom do.

use std::ops::Range;

use fastrand::Rng;

/// What may replace an expression `@`. Most keep its type. `$` is another expression of the program.
const FORMS: [&str; 20] = [
    "$",
    "_",
    "fail()",
    "(@ ? @)",
    "(@ ? $)",
    "($ ? @)",
    "min(@, @)",
    "fst((@, $))",
    "head(values(@))",
    "any_of(values(@ ? @))",
    "(|it| it)(@)",
    "{ let (it, _) = (@, $); it }",
    "{ let it = @; if it == it { it } else { @ } }",
    "{ free(it); if it =:= @ { it } else { fail() } }",
    "{ free(it); if it == it & it =:= @ { it } else { it } }",
    "{ free(it); if it > 0 & @ =:= _ & it =:= (0 ? 1) { @ } else { @ } }",
    "if $ =:= _ { @ } else { fail() }",
    "if _ { @ } else { @ }",
    "match $ { it if it == it => @, _ => @ }",
    "narrow _ { [] => @, [_, .._] => @ }",
];

const ATTRIBUTES: [&str; 5] = ["#[nondet] ", "#[confluent] ", "#[rigid] ", "#[strict] ", "#[simplify] "];

/// Changes the first `size` of `bytes` into at most `most`, and returns their number.
pub fn mutate(bytes: &mut [u8], size: usize, most: usize, seed: u32) -> usize {
    let mut random = Rng::with_seed(seed.into());
    let text = str::from_utf8(&bytes[..size]).ok().filter(|_| random.u8(..4) > 0);
    match text.and_then(|text| rewritten(text, &mut random)) {
        Some(text) if text.len() <= most => {
            bytes[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        }
        _ => libfuzzer_sys::fuzzer_mutate(bytes, size, most),
    }
}

fn rewritten(text: &str, random: &mut Rng) -> Option<String> {
    let (range, replacement) = if random.u8(..8) == 0 {
        // A copy of a rule overlaps it, and so calls for simplification or for a choice.
        let starts: Vec<usize> = text.match_indices('\n').map(|(at, _)| at + 1).collect();
        let start = random.choice(starts)?;
        let copy = text[start..].split_inclusive('\n').next().filter(|_| random.bool());
        (start..start, [random.choice(ATTRIBUTES)?, copy.unwrap_or("")].concat())
    } else {
        let terms = terms(text);
        let (range, other) = (random.choice(&terms)?.clone(), random.choice(&terms)?.clone());
        let form = random.choice(FORMS)?.replace('$', &text[other]);
        (range.clone(), form.replace('@', &text[range]))
    };
    Some([&text[..range.start], &replacement, &text[range.end..]].concat())
}

/// Each word, with its arguments if it has any.
fn terms(text: &str) -> Vec<Range<usize>> {
    let (mut terms, mut open, mut word) = (Vec::new(), Vec::new(), None);
    for (at, character) in text.char_indices() {
        if character.is_alphanumeric() || character == '_' {
            word.get_or_insert(at);
            continue;
        }
        match (character, word.take()) {
            ('(' | '[', start) => open.push(start.unwrap_or(at)),
            (_, start) => terms.extend(start.map(|start| start..at)),
        }
        if matches!(character, ')' | ']') {
            terms.extend(open.pop().map(|start| start..at + 1));
        }
    }
    terms
}
