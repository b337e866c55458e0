//! The tests of the harness, a module for each topic.

mod abi_generator;
mod blame;
mod c_generator;
mod command_line;
mod corpus;
mod faults;
mod formats;
mod groups;
mod ladder;
mod manual;
mod outside;
mod reduce;
mod report;
mod support;
mod survive;
mod triage;
