//! Resolving the overloaded calls in `let n = scale(parse(text), 2) + width`, with no search and no
//! linguistics.

use covary::{Choice, Description, FeaturePath, Result, Value};

/// One disjunction for a call, whose rank is the overload. Each column of the signatures is one
/// operand's type.
fn call<const N: usize>(
    program: &mut Description,
    name: &str,
    operands: [&FeaturePath; N],
    signatures: &[[&str; N]],
) {
    for (column, operand) in operands.into_iter().enumerate() {
        program.push(
            operand
                .unifies(Choice::new(name).between(signatures.iter().map(|types| types[column]))),
        );
    }
}

fn bits(name: &str) -> Result<u32, std::num::ParseIntError> {
    name[1..].parse()
}

fn main() -> Result<()> {
    let [parsed, two, scaled, width, n] =
        ["parsed", "two", "scaled", "width", "n"].map(FeaturePath::new);
    let mut program = Description::new();
    call(
        &mut program,
        "parse",
        [&parsed],
        &[["i32"], ["i64"], ["f64"]],
    );
    call(&mut program, "literal", [&two], &[["i32"], ["f64"]]);
    let scale = [
        ["i32", "i32", "i32"],
        ["i64", "i32", "i64"],
        ["f64", "i32", "f64"],
        ["f64", "f64", "f64"],
    ];
    call(&mut program, "scale", [&parsed, &two, &scaled], &scale);
    call(&mut program, "width", [&width], &[["i32"], ["i64"]]);
    program.push(n.unifies(Value::any()));
    let mut solver = program.solver()?;

    // `+` has no table of overloads. This function waits until the types of both operands are
    // known.
    solver.tell_function("sum", [&scaled, &width], &n, |[left, right]| {
        let wider = if bits(left)? >= bits(right)? {
            left
        } else {
            right
        };
        Ok((left[..1] == right[..1]).then(|| wider.to_owned()))
    })?;
    println!(
        "{} ways to resolve the calls; n is {}",
        solver.count()?,
        solver.values_at(&n)?.join(" or ")
    );

    solver.state_from(n.is("i32"), "the annotation on n")?;
    solver
        .readings()?
        .for_each(|reading| println!("With n: i32, {reading}"));
    if let Err(refusal) = solver.state_from(width.is("i64"), "a later use of width") {
        println!("{}", refusal.message());
    }
    Ok(())
}
