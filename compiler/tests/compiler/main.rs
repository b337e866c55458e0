//! Tests of the compiler through its public interface, a module for each topic.

mod builder;
mod c;
mod debugger;
mod driver;
mod hosted;
mod images;
mod interpret;
mod passes;
mod registers;
mod targets;
mod threads;
