//! Stand-ins for the parts of the library that the command is written against, until they exist.
#![allow(dead_code)]

use std::path::Path;

use covary::{Error, ErrorKind, Finding, Limits, Result, Solver};

fn missing<T>() -> Result<T> {
    Err(Error::new(ErrorKind::Invalid, "this is not built yet"))
}

pub struct Description;

impl Description {
    pub fn load_with(_: impl AsRef<Path>, _: Limits) -> Result<Self> {
        missing()
    }
    pub fn from_text(_: &str) -> Result<Self> {
        missing()
    }
    pub fn solver(&self) -> Result<Solver> {
        missing()
    }
    pub fn check(&self) -> Vec<Finding> {
        Vec::new()
    }
}

pub trait Pending {
    fn add(&mut self, _: &Description) -> Result<()> {
        missing()
    }
    fn residue(&self) -> Result<String> {
        missing()
    }
}

impl Pending for Solver {}
