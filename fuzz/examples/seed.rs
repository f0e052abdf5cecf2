fn main() -> std::io::Result<()> {
    stwatch_fuzz::write_seeds(env!("CARGO_MANIFEST_DIR").as_ref())
}
