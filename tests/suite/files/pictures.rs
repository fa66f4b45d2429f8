//! Pictures of every format and depth, under any name.

use edgewalk::*;
use image::{DynamicImage, ImageFormat};
use tiff::tags::Tag;

use super::samples::*;
use crate::command::edgewalk;

pub fn as_texture(bytes: Vec<u8>) -> Files {
    vec![
        file(
            "a.toml",
            "[texture.a]\nfile = 'a.jpg'\n[material.a]\ntexture = 'a'\n[[object]]\nshape = 'cube'\nmaterial = 'a'",
        ),
        file("a.jpg", bytes),
    ]
}

fn texels(bytes: Vec<u8>) -> Vec<u8> {
    let scene = open(&as_texture(bytes)).unwrap();
    let Some(TextureSource::Image(image)) =
        scene.objects[0].parts[0].state.material.texture.as_ref().map(|texture| &texture.source)
    else {
        panic!()
    };
    image.to_rgba()
}

pub const LOSSLESS: [ImageFormat; 6] = [
    ImageFormat::Png,
    ImageFormat::Tga,
    ImageFormat::Bmp,
    ImageFormat::Gif,
    ImageFormat::Tiff,
    ImageFormat::WebP,
];

#[test]
fn each_format_is_known_by_its_content() {
    for format in LOSSLESS {
        assert_eq!(texels(encoded(label(), format)), *label().as_raw(), "{format:?}");
    }
    let half_gray = image::Rgb32FImage::from_pixel(2, 2, [0.5; 3].into());
    assert_eq!(texels(encoded(half_gray, ImageFormat::Hdr))[..4], [188, 188, 188, 255]);
}

#[test]
fn each_depth_and_colour_type_of_png_keeps_its_levels() {
    let gray = DynamicImage::from(image::GrayAlphaImage::from_fn(16, 16, |x, y| {
        [(x * 16 + y) as u8, 255 - x as u8].into()
    }));
    let kinds: [DynamicImage; 8] = [
        gray.to_luma8().into(),
        gray.to_luma16().into(),
        gray.to_rgb8().into(),
        gray.to_rgb16().into(),
        gray.clone(),
        gray.to_luma_alpha16().into(),
        gray.to_rgba8().into(),
        gray.to_rgba16().into(),
    ];
    for kind in kinds {
        let texel = |place: u32| {
            [
                place as u8,
                place as u8,
                place as u8,
                if kind.has_alpha() { 255 - (place / 16) as u8 } else { 255 },
            ]
        };
        let expected: Vec<_> =
            (0..256).flat_map(|index| texel(index % 16 * 16 + index / 16)).collect();
        assert_eq!(texels(encoded(kind.clone(), ImageFormat::Png)), expected, "{:?}", kind.color());
    }
}

#[test]
fn a_jpeg_is_not_turned_by_its_exif_and_a_short_one_is_noticed() {
    let plain = encoded(
        image::RgbImage::from_fn(32, 16, |x, y| [x as u8 * 8, y as u8 * 16, 0].into()),
        ImageFormat::Jpeg,
    );
    // One entry: the orientation, 6.
    let exif = b"\xFF\xE1\x00\x22Exif\0\0MM\0\x2A\0\0\0\x08\0\x01\x01\x12\0\x03\0\0\0\x01\0\x06\0\0\0\0\0\0";
    assert_eq!(texels([&plain[..2], exif, &plain[2..]].concat()), texels(plain.clone()));
    assert_says(&as_texture(plain[..plain.len() - 12].to_vec()), "a.jpg .. cut short");
}

#[test]
fn a_header_that_claims_too_much_is_refused() {
    let claiming = |side: u16| {
        let mut bytes = encoded(label(), ImageFormat::Tga);
        bytes[12..16].copy_from_slice([side.to_le_bytes(); 2].as_flattened());
        as_texture(bytes)
    };
    assert_says(&claiming(16_000), "error .. a.toml:2: .. claims 16000x16000");
    assert_says(&claiming(60_000), "error .. past the limit of 16384");
    assert_says(&as_texture(b"no picture at all, only words".into()), "error .. not a PNG");
}

#[test]
fn pictures_of_light_are_read_under_either_mark_and_with_alpha() {
    let hdr = encoded(image::Rgb32FImage::from_pixel(2, 2, [0.5; 3].into()), ImageFormat::Hdr);
    assert_eq!(texels([b"#?RGBE", &hdr[10..]].concat())[..4], [188, 188, 188, 255]);
    let tiff = encoded(image::Rgba32FImage::from_pixel(2, 2, [0.5; 4].into()), ImageFormat::Tiff);
    assert_eq!(texels(tiff)[..4], [188, 188, 188, 128]);
}

/// One pixel of three or four samples, with these tags as well.
fn tiff(samples: u32, bits: u32, tags: &[(u16, u32)]) -> Vec<u8> {
    let mut tags = [&[(256, 1), (257, 1), (258, bits), (262, 2), (277, samples)], tags].concat();
    tags.sort();
    let entry = |&(tag, value): &(u16, u32)| {
        [
            &tag.to_le_bytes()[..],
            &[if tag == 322 { 4 } else { 3 }, 0, 1, 0, 0, 0],
            &value.to_le_bytes(),
        ]
        .concat()
    };
    let entries: Vec<_> = tags.iter().flat_map(entry).collect();
    [&b"II*\0\x18\0\0\0"[..], &[9; 16], &[tags.len() as u8, 0], &entries, &[0; 4]].concat()
}

#[test]
fn what_the_decoders_do_not_check_is_refused() {
    let strip = [(273, 8), (279, 4)];
    assert_eq!(texels(tiff(3, 8, &strip)), [9, 9, 9, 255]);
    assert_says(
        &as_texture(tiff(4, 8, &[&strip[..], &[(317, 2), (338, 0)]].concat())),
        "error .. predictor",
    );
    let endless_tile = [(317, 3), (322, u32::MAX), (323, 1), (324, 8), (325, 12), (339, 3)];
    assert_says(&as_texture(tiff(3, 32, &endless_tile)), "error .. past the limit");
    let endless_run = [
        &b"#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 1 +X 2\n\x09\x09\x09\x80"[..],
        &[1, 1, 1, 0].repeat(12),
    ]
    .concat();
    assert_says(&as_texture(endless_run.clone()), "error .. a.jpg");

    // With overflow checks the decoder panics at it, and the program must not pass that on.
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("a.hdr"), endless_run).unwrap();
    let said = String::from_utf8(edgewalk(folder.path(), "diff a.hdr a.hdr").stderr).unwrap();
    assert!(said.starts_with("error: a.hdr: ") && said.lines().count() == 1, "{said}");
}

/// Two pixels in one strip, by these tags. A palette goes with the photometric interpretation 3.
fn tiff_pair(samples: &[u8], tags: &[(Tag, &[u16])]) -> Vec<u8> {
    let mut file = std::io::Cursor::new(Vec::new());
    let mut encoder = tiff::encoder::TiffEncoder::new(&mut file).unwrap();
    let mut directory = encoder.image_directory().unwrap();
    let offset = directory.write_data(samples).unwrap() as u16;
    let usual = [
        (Tag::ImageWidth, 2),
        (Tag::ImageLength, 1),
        (Tag::StripOffsets, offset),
        (Tag::StripByteCounts, samples.len() as u16),
    ];
    usual.into_iter().for_each(|(tag, value)| directory.write_tag(tag, value).unwrap());
    tags.iter().for_each(|&(tag, values)| directory.write_tag(tag, values).unwrap());
    directory.finish().unwrap();
    file.into_inner()
}

#[test]
fn a_tiff_may_have_a_palette_or_be_gray_with_alpha() {
    for (bits, samples) in [(8, &[1_u8, 0][..]), (4, &[0x10]), (1, &[0x80])] {
        let mut palette = vec![0; 3 << bits];
        (palette[1], palette[1 << bits], palette[(2 << bits) + 1]) = (0xFF00, 0xFFFF, 0x3333);
        let tags = [
            (Tag::PhotometricInterpretation, &[3][..]),
            (Tag::BitsPerSample, &[bits]),
            (Tag::ColorMap, &palette),
        ];
        assert_eq!(
            texels(tiff_pair(samples, &tags)),
            [255, 0, 51, 255, 0, 255, 0, 255],
            "{bits} bits"
        );
    }
    for (alpha, gray) in [(2, 17), (1, 85)] {
        let tags = [
            (Tag::PhotometricInterpretation, &[1][..]),
            (Tag::BitsPerSample, &[8, 8]),
            (Tag::SamplesPerPixel, &[2]),
            (Tag::ExtraSamples, &[alpha]),
        ];
        assert_eq!(
            texels(tiff_pair(&[200, 255, 17, 51], &tags)),
            [200, 200, 200, 255, gray, gray, gray, 51]
        );
    }
}
