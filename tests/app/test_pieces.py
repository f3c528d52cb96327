import base64

import pytest

from islandpump.files import pieces
from islandpump.files.pieces import Transfer, Upload
from physics import ScenarioError

EVERY_BYTE = bytes(range(256)) * 5


def put(transfer, content, offset=0):
    return transfer.answer({"offset": offset, "content": base64.b64encode(content).decode()})


def test_several_binary_files_arrive_whole_however_they_are_cut():
    files = Upload("a", EVERY_BYTE), Upload("empty", b""), Upload("b", b"\r\n\0")
    stream, transfer = b"".join(file.content for file in files), Transfer()
    put(transfer, b"an upload that was given up")
    for offset in range(0, len(stream), 100):
        assert put(transfer, stream[offset : offset + 100], offset) == {}
    listing = [{"name": file.name, "size": len(file.content)} for file in files]
    assert transfer.take(listing) == files
    with pytest.raises(ScenarioError, match="damaged"):
        transfer.take(listing)


def test_a_download_is_handed_out_whole_and_then_forgotten():
    transfer = Transfer()
    transfer.offer(EVERY_BYTE)
    receipts = [transfer.answer({"offset": offset, "size": 500}) for offset in (0, 500, 1000)]
    assert b"".join(base64.b64decode(receipt["content"]) for receipt in receipts) == EVERY_BYTE
    assert "error" in transfer.answer({"offset": 0, "size": 500})


@pytest.mark.parametrize(
    "piece",
    [
        {"offset": 5, "content": "AAAA"},
        {"offset": 3, "content": "é is no base64"},
        {"offset": -1, "size": 1},
        {"offset": 0, "size": 10**9},
    ],
)
def test_a_piece_out_of_place_ends_the_transfer(piece):
    put(transfer := Transfer(), b"abc")
    assert "damaged" in transfer.answer(piece)["error"]
    with pytest.raises(ScenarioError, match="damaged"):
        transfer.take([{"name": "a", "size": 3}])


def test_memory_is_bounded_for_each_visitor_and_for_all(monkeypatch):
    monkeypatch.setattr(pieces, "MAX_UPLOAD_BYTES", 2_000_000)
    monkeypatch.setattr(pieces, "_MAX_SERVER_BYTES", 3_000_000)
    first, second, content = Transfer(), Transfer(), bytes(1_600_000)
    assert put(first, content) == {}
    assert "busy" in put(second, content)["error"]
    assert "up to 2 MB" in put(first, content, len(content))["error"]
    assert put(second, content) == {}
