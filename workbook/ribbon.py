"""What makes a workbook's parts those of an add-in with a ribbon tab."""

from xml.etree import ElementTree

from workbook.buttons import GROUPS

_PART = "customUI/customUI.xml"
_NAMESPACE = "http://schemas.microsoft.com/office/2006/01/customui"
_RELATION = "http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"


def as_add_in(parts: dict[str, bytes]) -> dict[str, bytes]:
    link = f'<Relationship Id="ribbon" Type="{_RELATION}" Target="{_PART}"/></Relationships>'
    return parts | {
        "[Content_Types].xml": parts["[Content_Types].xml"].replace(b".sheet.macroE", b".addin.macroE"),
        "_rels/.rels": parts["_rels/.rels"].replace(b"</Relationships>", link.encode()),
        _PART: _ribbon(),
    }


def _ribbon() -> bytes:
    add = ElementTree.SubElement
    root = ElementTree.Element("customUI", xmlns=_NAMESPACE)
    tab = add(add(add(root, "ribbon"), "tabs"), "tab", id="CflpTab", label="CFLP")
    for number, (title, buttons) in enumerate(GROUPS.items(), 1):
        group = add(tab, "group", id=f"CflpGroup{number}", label=title)
        for button in buttons:
            add(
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
