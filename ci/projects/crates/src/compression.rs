//! zlib and zstd at several levels. Each must read its own output, and so must a decoder in Rust.

use std::io::{Read, Write};

use flate2::Compression;
use flate2::read::{GzDecoder, ZlibDecoder};
use flate2::write::{GzEncoder, ZlibEncoder};
use ruzstd::decoding::StreamingDecoder;

use crate::{Outcome, numbers};

/// Words of uneven frequency, with runs and noise between them.
fn sample(size: usize) -> Vec<u8> {
    let mut bytes = Vec::new();
    for number in numbers() {
        match number % 200 {
            _ if bytes.len() >= size => break,
            0 => bytes.resize(bytes.len() + (number % 997) as usize, b'-'),
            1..10 => bytes.extend(number.to_le_bytes()),
            _ => bytes.extend(format!("word{} ", (number >> 8) % (1 << (number % 13))).bytes()),
        }
    }
    bytes
}

fn read_all(mut reader: impl Read) -> std::io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.read_to_end(&mut bytes).map(|_| bytes)
}

pub fn zlib() -> Outcome {
    let original = sample(1 << 20);
    for level in [0, 1, 4, 6, 9] {
        let mut encoder = ZlibEncoder::new(Vec::new(), Compression::new(level));
        original.chunks(4099).try_for_each(|chunk| encoder.write_all(chunk))?;
        let packed = encoder.finish()?;
        assert!(level == 0 || packed.len() < original.len() / 2, "level {level}");
        assert!(read_all(ZlibDecoder::new(&packed[..]))? == original, "level {level}");
        let independent = miniz_oxide::inflate::decompress_to_vec_zlib(&packed);
        assert!(independent.is_ok_and(|bytes| bytes == original), "level {level}");
    }
    let mut encoder = GzEncoder::new(Vec::new(), Compression::default());
    encoder.write_all(&original)?;
    let mut packed = encoder.finish()?;
    assert!(read_all(GzDecoder::new(&packed[..]))? == original);
    packed[1000] ^= 1;
    assert!(read_all(GzDecoder::new(&packed[..])).is_err(), "damage goes unnoticed");
    Ok(())
}

pub fn zstd() -> Outcome {
    let original = sample(2 << 20);
    for (level, workers) in [(-3, 0), (1, 0), (3, 2), (6, 0), (9, 0), (13, 0), (19, 0)] {
        let mut encoder = zstd::Encoder::new(Vec::new(), level)?;
        encoder.include_checksum(true)?;
        encoder.multithread(workers)?;
        encoder.write_all(&original)?;
        let packed = encoder.finish()?;
        assert!(packed.len() < original.len() * 2 / 3, "level {level}");
        assert!(zstd::decode_all(&packed[..])? == original, "level {level}");
        assert!(read_all(StreamingDecoder::new(&packed[..])?)? == original, "level {level}");
    }
    let records: Vec<&[u8]> = original.chunks(300).take(1000).collect();
    let dictionary = zstd::dict::from_samples(&records, 8192)?;
    let packed = zstd::bulk::Compressor::with_dictionary(3, &dictionary)?.compress(records[5])?;
    let mut decompressor = zstd::bulk::Decompressor::with_dictionary(&dictionary)?;
    assert_eq!(decompressor.decompress(&packed, 300)?, records[5]);
    Ok(())
}
