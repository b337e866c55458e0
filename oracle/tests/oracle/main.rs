//! The tests of the harness, a module for each topic.

mod command_line;
mod faults;
mod ladder;
mod outside;
mod support;
