"""Turns a workbook into an add-in that has a CFLP tab on Excel's ribbon."""

from xml.etree import ElementTree

from workbook.buttons import GROUPS

_PART = "customUI/customUI.xml"
_NAMESPACE = "http://schemas.microsoft.com/office/2006/01/customui"
_RELATIONSHIP_TYPE = "http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"


def as_add_in(parts: dict[str, bytes]) -> dict[str, bytes]:
    """Return a workbook's parts with an add-in's content type, and with the ribbon's part added."""
    link = f'<Relationship Id="ribbon" Type="{_RELATIONSHIP_TYPE}" Target="{_PART}"/></Relationships>'
    return parts | {
        "[Content_Types].xml": parts["[Content_Types].xml"].replace(b".sheet.macroE", b".addin.macroE"),
        "_rels/.rels": parts["_rels/.rels"].replace(b"</Relationships>", link.encode()),
        _PART: _ribbon(),
    }


def _ribbon() -> bytes:
    """Return the XML of the tab, with a group for each group of buttons."""
    add_element = ElementTree.SubElement
    root = ElementTree.Element("customUI", xmlns=_NAMESPACE)
    tab = add_element(add_element(add_element(root, "ribbon"), "tabs"), "tab", id="CflpTab", label="CFLP")
    for number, (title, buttons) in enumerate(GROUPS.items(), 1):
        group = add_element(tab, "group", id=f"CflpGroup{number}", label=title)
        for button in buttons:
            add_element(
                group,
                "button",
                id=button.macro,
                label=button.caption,
                supertip=button.help,
                imageMso=button.icon,
                size="large",
                onAction="CflpRibbonClick",
            )
    return ElementTree.tostring(root, "utf-8")
