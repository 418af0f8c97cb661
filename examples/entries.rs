//! The lexical entries of Blache's *Disambiguating with Controlled Disjunctions*, built without any
//! text.

use covary::{Choice, Description, FeaturePath, Result, Statement, Value};

fn main() -> Result<()> {
    let [head, spr, gender] = ["head", "spr", "gender"].map(FeaturePath::new);
    let category = Choice::new("I");
    let mut mobile = Description::from_iter([
        // Two lists with one name covary: the noun takes a determiner, and the adjective nothing.
        head.unifies(category.between(["noun", "adj"])),
        spr.unifies(category.between([Value::list(["det"]), Value::empty_list()])),
        gender.unifies(Choice::new("J").between(["masc", "fem"])),
        Statement::when([head.is("noun")], gender.is("masc")),
        Statement::when([gender.is("fem")], head.is("adj")),
    ])
    .solver()?;
    println!(
        "mobile has {} readings:\n{}",
        mobile.count()?,
        mobile.sketch()?.unwrap_or_default()
    );

    // Selection is directed: the feminine decides the category, and the masculine does not.
    for value in ["masc", "fem"] {
        let fact = mobile.state(gender.is(value))?;
        println!(
            "With gender {value}, the head is {}.",
            mobile.values_at(&head)?.join(" or ")
        );
        mobile.retract(fact)?;
    }

    let [ending, person, number] = ["ending", "person", "number"].map(FeaturePath::new);
    let (outer, inner) = (Choice::new("E"), Choice::new("T"));
    let mut verb = Description::from_iter([
        ending.unifies(outer.between(["e", "st", "t", "en"])),
        // T is embedded: it exists only under the ending -t.
        person.unifies(outer.between([
            "1".into(),
            "2".into(),
            inner.between(["3", "2"]),
            Value::one_of(["1", "3"]),
        ])),
        number.unifies(outer.between([
            "sg".into(),
            "sg".into(),
            inner.between(["sg", "pl"]),
            "pl".into(),
        ])),
    ])
    .solver()?;
    println!(
        "\nA German verb has {} readings. In the second person:",
        verb.count()?
    );
    verb.state(person.is("2"))?;
    verb.readings()?.for_each(|reading| println!("{reading}"));
    Ok(())
}
