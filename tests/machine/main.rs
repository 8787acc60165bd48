//! The machine against the language: on random programs, and where random programs do not reach.
//!
//! `FL_SEEDS=100000 cargo test --test machine random_` tries more programs.

mod bad_input;
mod command;
mod encapsulation;
mod expect;
mod hosts;
mod library;
mod limits;
mod memory;
mod near_limit;
mod parallel;
mod random_oracle;
mod random_searches;
mod scale;
mod simplification;
mod size;
mod speculation;
mod strictness;
mod trace;
mod waiting;
