#[adcl_macros::replay]
fn function() {}

#[adcl_macros::replay(all)]
struct Unit;

fn main() {
    function();
    let _ = Unit;
}
