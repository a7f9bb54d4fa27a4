//! The tests that drive the binary or the public interface. They share one target, because each target is linked apart.

mod ask;
mod book_is_implementation;
mod cases;
mod check;
mod class_names;
mod command_line;
mod definitions;
mod denote;
mod encodings;
mod engines;
mod equiv;
mod goals_and_equations;
mod includes;
mod limits;
mod mutation;
mod namesakes;
mod notation;
mod publishing;
mod released;
mod search;
mod serving;
mod spellings;
pub mod support;
mod terminal;
mod testing_chapters;
mod theorems;
mod unify;
