//! Keeps a formula in a dc macro and calls it with values from Rust.

use dckit::{Profile, Session, Value};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let profile = Profile::load("gnu")?;
    let mut session = Session::new(&profile);
    // ( principal percent months -- payment )
    session.run("[20k sn 1200/sr lr* 1 1lr+ 0ln-^ -/ .005+ 2k1/]sp");
    for years in [10, 20, 30] {
        session.push_number(250_000)?;
        session.push_number("4.5")?;
        session.push_number(years * 12)?;
        let output = session.run("lpx sa");
        match session.register(b'a') {
            Some(Value::Number(payment)) if !output.failed => {
                println!("{years} years: {payment} a month")
            }
            _ => return Err(String::from_utf8_lossy(&output.stderr).into()),
        }
    }
    Ok(())
}
