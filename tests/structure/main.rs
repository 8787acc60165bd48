//! What keeps the code easy to extend: the direction of imports, and that no evaluator misses a form.

mod forms;
mod layers;
