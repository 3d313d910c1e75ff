import io
import os
import struct
import sys
import warnings
import zlib
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np
import pytest
import tifffile
from cstrd._base.errors import InputError, ParameterError
from cstrd._image import Resolution, encode, read_header, read_image
from cstrd._synthetic import synthetic_disc
from PIL import Image, ImageOps


@pytest.fixture(scope="module")
def rgb():
    return synthetic_disc(1, rings=6, size=(480, 320))[0]


@pytest.fixture(autouse=True)
def nothing_is_printed(capfd):
    yield
    assert capfd.readouterr() == ("", "")


def grey_of(rgb):
    return cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY)


def difference(a, b):
    assert a.shape == b.shape
    return np.abs(a.astype(int) - b).mean()


def encoded(image, kind, **options):
    buffer = io.BytesIO()
    image.save(buffer, kind, **options)
    return buffer.getvalue()


def png_chunk(kind, body):
    return struct.pack(">I", len(body)) + kind + body + struct.pack(">I", zlib.crc32(kind + body))


def plain_tiff(array, tags=()):
    """An uncompressed RGB TIFF of any depth, which Pillow cannot write."""
    height, width, _ = array.shape
    fields = {256: width, 257: height, 258: 8 * array.itemsize, 259: 1, 262: 2, 273: 8, 277: 3}
    fields |= {279: array.nbytes, 339: 3 if array.dtype.kind == "f" else 1} | dict(tags)
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in sorted(fields.items()))
    start = b"II*\0" + struct.pack("<I", 8 + array.nbytes)
    return start + array.tobytes() + struct.pack("<H", len(fields)) + entries + bytes(4)


@pytest.mark.parametrize(
    ("name", "mode", "options", "tolerance"),
    [
        ("a.png", "RGB", {}, 0),
        ("a.png", "RGBA", {}, 0),
        ("a.png", "P", {}, 4),
        ("a.bmp", "RGB", {}, 0),
        ("a.webp", "RGB", {"lossless": True}, 0),
        ("a.tif", "RGB", {"compression": "tiff_lzw"}, 0),
        ("a.tif", "CMYK", {}, 0),
        ("a.tif", "P", {"compression": "packbits"}, 4),
        ("a.jpg", "RGB", {"progressive": True, "quality": 95}, 3),
        ("a.jpg", "CMYK", {"quality": 95}, 3),
    ],
)
def test_every_format_gives_the_same_pixels(rgb, tmp_path, name, mode, options, tolerance):
    Image.fromarray(rgb).convert(mode, palette=Image.Palette.ADAPTIVE).save(tmp_path / name, **options)
    photo = read_image(tmp_path / name)
    assert difference(photo.pixels, rgb) <= tolerance
    assert photo.opaque is None
    assert photo.path == tmp_path / name
    assert photo.labelme_readable == (mode != "CMYK")
    assert read_header(tmp_path / name)[0] == (480, 320)


def test_the_content_decides_the_format_and_any_name_works(rgb, tmp_path):
    path = tmp_path / "my discs" / "ñ (1).JPG"
    path.parent.mkdir()
    Image.fromarray(grey_of(rgb)).save(path, "PNG")
    assert np.array_equal(read_image(str(path)).pixels, grey_of(rgb))


@pytest.mark.parametrize("orientation", range(1, 9))
@pytest.mark.parametrize("name", ["a.jpg", "a.png", "a.tif", "a.webp"])
def test_exif_orientation_is_applied(rgb, tmp_path, name, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    Image.fromarray(rgb).save(tmp_path / name, exif=exif)
    with Image.open(tmp_path / name) as image:
        expected = np.asarray(ImageOps.exif_transpose(image))
    assert expected.shape[0] == (480 if orientation > 4 else 320)
    pixels = read_image(tmp_path / name).pixels
    assert np.array_equal(pixels, expected)
    assert pixels.flags.c_contiguous
    with Image.open(tmp_path / name) as image:
        assert np.array_equal(read_image(image).pixels, expected)


def test_damaged_exif_is_passed_over(rgb, tmp_path):
    Image.fromarray(rgb).save(tmp_path / "a.jpg", exif=b"Exif\0\0II*\0\x08\0\0\0\xff\x7fbroken")
    assert read_image(tmp_path / "a.jpg").pixels.shape == rgb.shape


@pytest.mark.parametrize("colour", [True, False])
@pytest.mark.parametrize(
    ("name", "dtype", "white"),
    [
        ("a.png", np.uint16, 65535),
        ("a.png", np.uint16, 4095),
        ("a.tif", np.uint16, 65535),
        ("a.tif", np.uint16, 4095),
        ("a.tif", np.uint16, 255),
        ("a.tif", np.float32, 1),
        ("a.tif", np.float32, 255),
        ("a.tif", np.float64, 1),
    ],
)
def test_deep_files_keep_every_level(rgb, tmp_path, name, dtype, white, colour):
    expected = rgb if colour else grey_of(rgb)
    deep = (expected * (white / 255)).astype(dtype)
    cv2.imwrite(
        str(tmp_path / name),
        deep[..., ::-1] if colour else deep,
        [cv2.IMWRITE_TIFF_COMPRESSION, 1] * (name == "a.tif"),
    )
    photo = read_image(tmp_path / name)
    assert np.array_equal(photo.pixels, expected)
    assert not photo.labelme_readable
    assert read_header(tmp_path / name)[0] == (480, 320)


def test_deep_tiff_with_orientation_resolution_and_unknown_tag(rgb, tmp_path):
    tags = {274: 6, 282: 100, 283: 100, 296: 3, 65000: 1}
    (tmp_path / "a.tif").write_bytes(plain_tiff(rgb.astype("<u2") * 257, tags))
    photo = read_image(tmp_path / "a.tif")
    assert np.array_equal(photo.pixels, np.rot90(rgb, -1))
    assert photo.resolution.across == pytest.approx(254)


def test_a_tiff_that_lacks_two_of_its_planes_is_refused_rather_than_scrambled(rgb, tmp_path):
    (tmp_path / "a.tif").write_bytes(plain_tiff(rgb.astype("<u2"), {284: 2}))
    with pytest.raises(InputError, match="pixels are missing"):
        read_image(tmp_path / "a.tif")


@pytest.mark.parametrize(
    ("white", "options", "tolerance"),
    [
        (np.uint16(65535), {"planarconfig": "separate"}, 0),
        (np.uint8(255), {"planarconfig": "separate", "compression": "lzw"}, 0),
        (np.uint16(4095), {"tile": (64, 64), "compression": "zstd", "predictor": True}, 0),
        (np.uint8(255), {"compression": "jpeg", "compressionargs": {"level": 95}}, 3),
        (np.float16(1), {}, 0),
    ],
)
def test_a_tiff_in_planes_or_tiles_or_any_coding(rgb, tmp_path, white, options, tolerance):
    stored = np.asarray(rgb * (float(white) / 255) + 0.5 * (white > 1), white.dtype)
    stored = np.moveaxis(stored, -1, 0) if "planarconfig" in options else stored
    tifffile.imwrite(tmp_path / "a.tif", stored, photometric="rgb", **options)
    assert difference(read_image(tmp_path / "a.tif").pixels, rgb) <= tolerance


def test_a_tiff_from_a_camera_is_known_by_its_focal_length(rgb, tmp_path):
    exif = Image.Exif()
    exif[0x8769] = {0x920A: 50.0}
    Image.fromarray(rgb).save(tmp_path / "a.tif", dpi=(300, 300), exif=exif.tobytes())
    assert read_header(tmp_path / "a.tif")[1] == Resolution(300, 300, True)


def test_deep_png_with_orientation_and_faulty_metadata(rgb, tmp_path):
    content = cv2.imencode(".png", rgb[..., ::-1].astype(np.uint16) * 257)[1].tobytes()
    exif = Image.Exif()
    exif[274] = 8
    extra = png_chunk(b"eXIf", exif.tobytes()[6:]) + png_chunk(b"sBIT", bytes(7))
    (tmp_path / "a.png").write_bytes(content[:33] + extra + content[33:])
    assert np.array_equal(read_image(tmp_path / "a.png").pixels, np.rot90(rgb))


@pytest.mark.parametrize("kind", ["RGBA", "LA", "P", "deep", "array"])
def test_transparency_is_kept_and_whitened(rgb, tmp_path, kind):
    opaque = np.zeros(rgb.shape[:2], bool)
    opaque[40:200, 100:300] = True
    rgba = np.dstack([rgb, opaque * np.uint8(255)])
    path = tmp_path / "a.png"
    if kind == "deep":
        cv2.imwrite(str(path), rgba[..., [2, 1, 0, 3]].astype(np.uint16) * 257)
    elif kind == "P":
        Image.fromarray(opaque.view(np.uint8)).convert("P").save(path, transparency=0)
    elif kind != "array":
        Image.fromarray(rgba).convert(kind).save(path)
    photo = read_image(rgba if kind == "array" else path)
    assert np.array_equal(photo.opaque, opaque)
    assert (photo.pixels[~opaque] == 255).all()
    assert np.array_equal(rgba[..., :3], rgb)
    if kind in ("RGBA", "deep", "array"):
        assert np.array_equal(photo.pixels[opaque], rgb[opaque])


def test_heic_is_read_with_the_extra(rgb, tmp_path):
    heif = pytest.importorskip("pillow_heif")
    heif.from_pillow(Image.fromarray(rgb)).save(tmp_path / "a.heic", quality=90)
    photo = read_image(tmp_path / "a.heic")
    assert difference(photo.pixels, rgb) < 3
    assert not photo.labelme_readable


def test_heic_without_the_extra_gives_the_install_command(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "pillow_heif", None)
    (tmp_path / "a.heic").write_bytes(b"\0\0\0\x18ftypheic" + bytes(20))
    with pytest.raises(InputError, match="pip install pillow-heif"):
        read_image(tmp_path / "a.heic")


@pytest.mark.parametrize(("dpi", "expected"), [((300, 600), Resolution(300, 600, False)), (None, None)])
@pytest.mark.parametrize("name", ["a.jpg", "a.tif"])
def test_the_stated_resolution_is_reported(rgb, tmp_path, name, dpi, expected):
    Image.fromarray(rgb).save(tmp_path / name, **({"dpi": dpi} if dpi else {}))
    assert read_image(tmp_path / name).resolution == expected


def test_a_plain_array_is_not_copied(rgb):
    photo = read_image(rgb)
    assert photo.pixels is rgb
    assert read_image(photo) is photo


@pytest.mark.parametrize(
    "disguise",
    [
        np.asfortranarray,
        lambda a: a[::-1, ::-1].copy()[::-1, ::-1],
        lambda a: np.broadcast_to(a, a.shape),
        lambda a: a / 255,
        lambda a: (a / 255).astype(np.float16),
        lambda a: a.astype(np.float32),
        lambda a: a.astype(np.int64),
        lambda a: (a.astype(np.uint16) * 257).astype(">u2"),
        lambda a: a[..., None] if a.ndim == 2 else a,
        Image.fromarray,
    ],
)
def test_any_layout_or_type_equals_its_plain_copy(rgb, disguise):
    for plain in (rgb, grey_of(rgb)):
        pixels = read_image(disguise(plain)).pixels
        assert pixels.dtype == np.uint8
        assert pixels.flags.c_contiguous
        assert np.array_equal(pixels, plain)


def test_values_beyond_the_usual_range_are_not_clipped():
    assert read_image(np.array([[-1, 0, 1]], float)).pixels.tolist() == [[0, 128, 255]]
    assert read_image(np.array([[0, 1, 1.25]])).pixels.tolist() == [[0, 204, 255]]


@pytest.mark.parametrize(
    ("array", "cause"),
    [
        (np.zeros(5), "shape"),
        (np.zeros((3, 40, 40)), "shape"),
        (np.zeros((0, 5)), "no pixels"),
        (np.zeros((4, 4), complex), "real numbers"),
        (np.array([[1, np.nan]]), "NaN"),
        (np.array([[1, np.inf]]), "infinite"),
        (np.zeros((4, 4, 4), np.uint8), "wholly transparent"),
    ],
)
def test_unusable_arrays_are_refused(array, cause):
    with pytest.raises(InputError, match=cause):
        read_image(array)


@pytest.mark.parametrize("source", [None, 3, b"a.png", [[1, 2]]])
def test_other_things_are_not_images(source):
    with pytest.raises(ParameterError, match="must be a path"):
        read_image(source)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (lambda path: None, "no such file"),
        (lambda path: path.mkdir(), "folder"),
        (lambda path: path.touch(), "empty"),
        (lambda path: path.write_text("some notes"), "not a JPEG, PNG"),
        pytest.param(
            lambda path: os.mkfifo(path),
            "not a regular file",
            marks=pytest.mark.skipif(sys.platform == "win32", reason="no named pipes"),
        ),
    ],
)
def test_an_error_names_the_file_and_the_cause(tmp_path, make, cause):
    make(tmp_path / "disc.png")
    with pytest.raises(InputError, match=rf"disc\.png: .*{cause}"):
        read_image(tmp_path / "disc.png")


def sample_files(rgb):
    image, deep = Image.fromarray(rgb[:64, :96]), rgb[:64, :96].astype(np.uint16) * 257
    yield from (encoded(image, kind) for kind in ("JPEG", "PNG", "BMP", "WEBP", "TIFF"))
    yield encoded(image, "TIFF", compression="tiff_lzw")
    yield from (cv2.imencode(suffix, deep)[1].tobytes() for suffix in (".png", ".tif"))


@pytest.mark.parametrize("share", [0.02, 0.5, 0.9])
def test_truncated_files_are_refused(rgb, tmp_path, share):
    for content in sample_files(rgb):
        (tmp_path / "disc").write_bytes(content[: max(20, int(share * len(content)))])
        with pytest.raises(InputError, match=r"disc: .*truncated"):
            read_image(tmp_path / "disc")


def test_random_damage_gives_a_picture_or_one_line(rgb, tmp_path):
    rng = np.random.default_rng(0)
    messages = []
    for content in sample_files(rgb):
        for _ in range(40):
            damaged = np.frombuffer(content, np.uint8).copy()
            damaged[rng.integers(-200, 200, 3)] = rng.integers(0, 256, 3)
            (tmp_path / "disc").write_bytes(damaged.tobytes())
            try:
                assert read_image(tmp_path / "disc", max_megapixels=1).pixels.dtype == np.uint8
            except InputError as error:
                messages.append(str(error))
    assert len(messages) > 50
    assert all("disc" in message and "\n" not in message for message in messages)


def test_too_large_an_image_is_refused_from_its_header(tmp_path):
    header = png_chunk(b"IHDR", struct.pack(">IIBBBBB", 25000, 20000, 8, 2, 0, 0, 0))
    (tmp_path / "a.png").write_bytes(b"\x89PNG\r\n\x1a\n" + header + png_chunk(b"IDAT", b""))
    with pytest.raises(InputError, match=r"500 megapixels.*limit of 400.*--max-megapixels"):
        read_image(tmp_path / "a.png")


def test_the_limit_holds_for_every_source(rgb, tmp_path):
    for source in (rgb, Image.fromarray(rgb)):
        with pytest.raises(InputError, match="above the limit"):
            read_image(source, max_megapixels=0.1)
    for content in sample_files(rgb):
        (tmp_path / "disc").write_bytes(content)
        with pytest.raises(InputError, match="above the limit"):
            read_image(tmp_path / "disc", max_megapixels=0.001)
    with pytest.raises(ParameterError, match="max_megapixels"):
        read_image(rgb, max_megapixels=float("nan"))


@pytest.mark.parametrize(("name", "options"), [("a.png", {}), ("a.tif", {"compression": "group4"})])
def test_a_scan_above_pillows_own_limit_is_read(tmp_path, name, options):
    scan = Image.new("1", (14000, 14000))
    scan.putpixel((13999, 13000), 1)
    scan.save(tmp_path / name, **options)
    del scan
    pixels = read_image(tmp_path / name).pixels
    assert pixels.shape == (14000, 14000)
    assert pixels[13000, 13999] == 255


def test_reading_in_threads_leaves_the_process_as_it_was(rgb, tmp_path):
    def settings():
        return (
            Image.MAX_IMAGE_PIXELS,
            list(warnings.filters),
            getattr(cv2.utils, "logging", cv2).getLogLevel(),
        )

    Image.fromarray(rgb).save(tmp_path / "a.png")
    before = settings()
    with ThreadPoolExecutor(4) as pool:
        photos = list(pool.map(read_image, [tmp_path / "a.png"] * 24))
    assert all(np.array_equal(photo.pixels, rgb) for photo in photos)
    assert settings() == before


@pytest.mark.parametrize("compression", [None, "zlib"])
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize(("order", "big"), [("<", False), (">", False), ("<", True), (">", True)])
@pytest.mark.parametrize("kind", ["rgb", "grey", "white is zero", "infrared"])
def test_any_tiff_equals_its_8_bit_twin(rgb, tmp_path, kind, order, big, dtype, compression):
    expected = rgb if kind in ("rgb", "infrared") else grey_of(rgb)
    stored, options = {
        "white is zero": (255 - expected, {"photometric": "miniswhite"}),
        "infrared": (np.dstack([rgb, rgb[..., 2] // 2]), {"photometric": "rgb", "extrasamples": [0]}),
    }.get(kind, (expected, {}))
    stored = stored.astype(dtype) * (np.iinfo(dtype).max // 255)
    path = tmp_path / "a.tif"
    tifffile.imwrite(path, stored, byteorder=order, bigtiff=big, compression=compression, **options)
    photo = read_image(path)
    assert np.array_equal(photo.pixels, expected)
    assert photo.opaque is None


@pytest.mark.parametrize("compression", ["tiff_lzw", "zstd"])
@pytest.mark.parametrize("mode", ["LA", "RGBA"])
def test_a_compressed_tiff_keeps_its_transparency(rgb, tmp_path, mode, compression):
    opaque = rgb[..., 0] > 100
    image = Image.fromarray(np.dstack([rgb, opaque * np.uint8(255)])).convert(mode)
    image.save(tmp_path / "a.tif", compression=compression)
    photo = read_image(tmp_path / "a.tif")
    assert np.array_equal(photo.opaque, opaque)
    assert np.array_equal(photo.pixels[opaque], np.asarray(image.convert(mode[:-1]))[opaque])


def test_encoding_keeps_the_colours_and_leaves_the_picture_unless_it_may_spoil_it():
    pixels = np.random.default_rng(0).integers(0, 256, (700, 400, 3), np.uint8)
    given = pixels.copy()
    content = encode(given, ".png")
    assert np.array_equal(given, pixels)
    assert np.array_equal(Image.open(io.BytesIO(content)), pixels)
    assert encode(given, ".png", spoil=True) == content
