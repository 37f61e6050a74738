"""The columns of a table of nodes, and the titles that people give them."""

import re
import unicodedata

NUMBERS = ("x", "y", "lat", "lon", "demand", "service", "earliest", "latest")
KNOWN = (*NUMBERS, "name", "drone", "type")

_AXIS = "{0}coord {0}coords {0}coordinate coord{0} coordinate{0} {0}pos pos{0}"
_AXIS += " {0}坐标 坐标{0} {0}座標 {0}좌표 координата{0}"
_TITLES = {
    "x": _AXIS.format("x") + " 横坐标",
    "y": _AXIS.format("y") + " 纵坐标",
    "lat": "latitude latdeg 纬度 緯度 위도 широта",
    "lon": "longitude lng long londeg 经度 経度 經度 경도 долгота",
    "demand": "demands 需求 需求量 需要 需要量 수요 수요량 спрос",
    "service": "servicetime serviceduration 服务时间 服务时长 サービス時間 서비스시간 времяобслуживания",
    "earliest": "readytime ready earliesttime twstart timewindowstart windowstart 最早时间 左时间窗 最早服务时间",
    "latest": "duedate duetime due latesttime twend timewindowend windowend 最晚时间 右时间窗 最晚服务时间",
    "name": "名称 名字 名前 이름 название имя",
    "drone": "droneeligible",
    "type": "nodetype 类型 节点类型 種類 유형 тип",
    "id": "no custno nodeid node customerid customerno 编号 序号 客户编号 节点编号 番号 번호 номер",
}
_SYNONYMS = {title: column for column, titles in _TITLES.items() for title in titles.split()}
_PAIRS = ({"x", "y"}, {"lat", "lon"})


def bare(title: str) -> str:
    """Without case, spaces, punctuation, or a unit in brackets."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", unicodedata.normalize("NFKC", title[:100]).lower())


def is_known(title: str) -> bool:
    return bare(title) in _SYNONYMS or bare(title) in KNOWN


def named(titles: list[str]) -> list[str]:
    """The column of each title. A synonym gives way to our own name; of several ids, the first counts."""
    plain = [bare(title) for title in titles]
    taken = set(plain) | ({"x", "y", "lat", "lon"} if {"x", "y"} <= set(plain) else set())
    found = []
    for title in plain:
        found.append(title if _SYNONYMS.get(title, title) in taken else _SYNONYMS.get(title, title))
        taken |= {"id"} & set(found)
    return found


def has_coordinates(found: list[str]) -> bool:
    return any(pair <= set(found) for pair in _PAIRS)
