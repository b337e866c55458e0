//! The tests of the harness, a module for each topic.

mod abi_generator;
mod c_generator;
mod command_line;
mod corpus;
mod faults;
mod ladder;
mod outside;
mod reduce;
mod support;
