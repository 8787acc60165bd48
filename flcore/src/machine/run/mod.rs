//! Running instructions, interpreted or native.

mod arithmetic;
mod dispatch;
mod execute;
pub(crate) mod native;
pub(crate) mod registers;
mod shortcuts;
