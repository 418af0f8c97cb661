//! A bicycle configurator. The customer chooses in any order, sees what is left and what it will
//! cost, is told which choices clash, and changes their mind.

use covary::{Builder, Result, Solver, Variable, Watch};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Frame {
    Steel,
    Alloy,
    Carbon,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Drive {
    Chain,
    Belt,
    Electric,
}

struct Bicycle {
    frame: Variable<Frame>,
    drive: Variable<Drive>,
    /// In watt-hours. Only an electric bicycle has one.
    battery: Variable<u32>,
    has_rack: Variable<bool>,
    price: Variable<u32>,
}

fn catalogue(shop: &mut Builder<'_>) -> Bicycle {
    // One name makes a part and its price covary.
    let frames = shop.disjunction(3);
    let frame = shop.controlled(frames, [Frame::Steel, Frame::Alloy, Frame::Carbon]);
    let frame_price = shop.controlled(frames, [400, 550, 1400]);

    let drives = shop.disjunction(3);
    let drive = shop.controlled(drives, [Drive::Chain, Drive::Belt, Drive::Electric]);
    let drive_price = shop.controlled(drives, [100, 300, 900]);

    let batteries = shop.embedded(drive.is(Drive::Electric), 2);
    let battery = shop.controlled(batteries, [400, 750]);
    let has_rack = shop.choice([false, true]);

    shop.because("a carbon frame has no eyelets", |shop| {
        shop.selection([frame.is(Frame::Carbon)], has_rack.is(false));
    });
    shop.because("the large battery sits on the rack", |shop| {
        shop.selection([battery.is(750)], has_rack.is(true));
    });
    shop.weigh(
        drive,
        |drive| if *drive == Drive::Chain { 4.0 } else { 1.0 },
    );

    let price = shop.function([frame_price, drive_price], |[frame, drive]| {
        Ok(frame + drive)
    });
    Bicycle {
        frame: shop.named(frame, "frame"),
        drive: shop.named(drive, "drive"),
        battery: shop.named(battery, "battery"),
        has_rack: shop.named(has_rack, "rack"),
        price: shop.named(price, "price"),
    }
}

fn main() -> Result<()> {
    let mut solver = Solver::new();
    let bicycle = solver.build(catalogue)?;
    println!("{} bicycles", solver.count()?);

    let mut watch = Watch::new();
    watch.on(bicycle.drive, |left| {
        println!("  drive: {:?}", left.values())
    });
    watch.on(bicycle.has_rack, |left| {
        println!("  rack: {:?}", left.values())
    });

    println!("The large battery, please.");
    let large = solver.assert(bicycle.battery.is(750))?;
    watch.update(&solver)?;
    println!("  price: {:?}", solver.possible(bicycle.price)?.values());

    println!("And in carbon?");
    println!("{}", solver.explain(bicycle.frame.is(Frame::Carbon))?);

    println!("Then forget the battery, and stay under 800.");
    solver.retract(large)?;
    solver.assume("the budget", |fact| {
        fact.test(bicycle.price, |price| Ok(price < 800))
    })?;
    watch.update(&solver)?;
    for (frame, share) in solver.distribution(bicycle.frame)? {
        println!("  {frame:?}: {:.0}%", share * 100.0);
    }
    Ok(())
}
