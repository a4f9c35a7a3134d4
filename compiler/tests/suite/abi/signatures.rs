//! Calls with more arguments of each class than any target has registers for.

use super::random::Random;
use super::scalars::Scalar;
use super::{SEED, SIGNATURES, Sources};

pub(super) struct Signature {
    pub(super) params: Vec<Scalar>,
    result: Scalar,
}

pub(super) fn generate() -> Vec<Signature> {
    let random = &mut Random(SEED);
    let signature = |_| {
        let percent_of_floats = random.pick(&[0, 30, 50, 80, 100]);
        let params = (0..1 + random.below(24)).map(|_| Scalar::any(random, percent_of_floats)).collect();
        Signature { params, result: Scalar::any(random, 20) }
    };
    (0..SIGNATURES).map(signature).collect()
}

impl Signature {
    /// The parameters are called `a0`, `a1` and so on.
    pub(super) fn c_params(&self) -> String {
        let params = self.params.iter().enumerate().map(|(index, param)| format!("{} a{index}", param.c));
        params.collect::<Vec<_>>().join(", ")
    }

    pub(super) fn declaration(&self, name: &str) -> String {
        let params: Vec<_> = self.params.iter().map(|param| param.stack).collect();
        format!("({} -- {}) ::{name} extern\n", params.join(" "), self.result.stack)
    }
}

pub(super) fn add(sources: &mut Sources) {
    let random = &mut Random(SEED);
    for (number, signature) in generate().iter().enumerate() {
        let name = format!("call{number}");
        sources.stack += &signature.declaration(&name);
        sources.c += &format!("{} {name}({}) {{\n", signature.result.c, signature.c_params());
        for (index, param) in signature.params.iter().enumerate() {
            let value = param.value(random);
            sources.stack += &format!("{} ", value.stack);
            sources.c += &param.expectation(&format!("a{index}"), &value, &format!("argument {index} of {name}"));
            sources.checks_in_c += 1;
        }
        let result = signature.result.value(random);
        sources.stack += &format!("{name} {} == \"result of {name}\" require\n", result.stack);
        sources.c += &format!("    return {};\n}}\n", result.c);
    }
}
