"""Build submissions, downloads and gradebooks from placeholder names."""

import io
import json
import tarfile
import zipfile

from mcgrade.answers import stubs
from mcnotes.course import catalogue

MEAN, INTEGRAL = catalogue.find("mean_and_error"), catalogue.find("power_integral")
RIGHT = MEAN.source.solution
WRONG = MEAN.source.with_mistake(MEAN.mistakes[0])
BOTH = RIGHT + INTEGRAL.source.solution
STUBS = stubs(catalogue.coding(1))


def as_bytes(content):
    return content.encode() if isinstance(content, str) else content


def zipped(members):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def tarred(members, compression="gz"):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode=f"w:{compression}") as archive:
        for name, content in members.items():
            entry = tarfile.TarInfo(name)
            entry.size = len(as_bytes(content))
            archive.addfile(entry, io.BytesIO(as_bytes(content)))
    return packed.getvalue()


def notebook(*cells):
    """A cell that begins with "md:" is text."""
    return json.dumps(
        {
            "cells": [
                {
                    "cell_type": "markdown" if cell.startswith("md:") else "code",
                    "source": cell.splitlines(keepends=True),
                }
                for cell in cells
            ]
        }
    )


def lay_out(folder, members):
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in members.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(as_bytes(content))
    return folder


# In each, student A earns 2 points and student B earns 1, of chapter 1's 11.
_FIRST, _SECOND = "attempt_2025-09-30-22-00-00", "attempt_2025-10-01-09-05-00"
DOWNLOADS = {
    "Canvas": {
        "studenta_1001_5001_ch01.py": "from helpers import *\n" + RIGHT,
        "studenta_1001_5002_helpers-1.py": INTEGRAL.source.solution,
        "studentb_LATE_1002_5003_work.tar-1.gz": tarred({"ch01.py": RIGHT}),
    },
    "Moodle": {
        "Student A_1001_assignsubmission_file/work/ch01.py": BOTH,
        "Student A_1001_assignsubmission_onlinetext/onlinetext.html": "<p>Hi</p>",
        "Student B_1002_assignsubmission_file_/ch01.py": RIGHT,
    },
    "Moodle, flat": {
        "Student A_1001_assignsubmission_file_ch01.py": BOTH,
        "Student B_1002_assignsubmission_file_work.zip": zipped({"ch01.py": RIGHT}),
    },
    "Blackboard": {
        f"Week_1_student_a_{_SECOND}.txt": "Name: Student A (student_a)\nFiles:",
        f"Week_1_student_a_{_SECOND}_ch01.py": BOTH,
        f"Week_1_student_b_{_FIRST}_ch01.py": WRONG,
        f"Week_1_student_b_{_SECOND}.txt": "Naam: Student B (student_b)\r\n",
        f"Week_1_student_b_{_SECOND}_ch01.py": RIGHT,
    },
    "Brightspace": {
        "index.html": "<html></html>",
        "1001-7001 - Student A - Oct 1, 2025 905 AM/ch01.py": BOTH,
        "1002-7001 - Student B - Oct 1, 2025 1205 AM/ch01.py": WRONG,
        "1002-7001 - Student B - Oct 1, 2025 1105 AM/ch01.py": RIGHT,
        "1002-7001 - Student B - Sep 30, 2025 905 PM/ch01.py": WRONG,
    },
    "Brightspace, flat": {
        "1001-7001 - A0001 - Student A- 1 October 2025 0905 - ch01.py": BOTH,
        "1002-7001 - Student B - 2 oct. 2025 9 h 05 - ch01.py": RIGHT,
        "1002-7001 - Student B - 30 sept. 2025 21 h 05 - ch01.py": WRONG,
    },
}

# Each is out of 22, and @A and @B stand where the marks go.
GRADEBOOKS = {
    "Canvas": (
        "Student,ID,SIS User ID,SIS Login ID,Section,Week 1 (7001),Current Score\r\n"
        ",,,,,Manual Posting,\r\n"
        "    Points Possible,,,,,22.00,(read only)\r\n"
        '"B, Student",1002,0042,b,"One, late",@B,1.50\r\n'
        '"A, Student",1001,0041,a,One,@A,\r\n'
        '"C, Student",1003,0043,c,One,EX,\r\n'
    ),
    "Moodle": (
        '\ufeffIdentifier,"Full name","Email address",Status,Grade,"Maximum Grade",'
        '"Grade can be changed","Last modified (grade)","Feedback comments"\n'
        '"Participant 1001","Student A",a@example.com,Submitted,@A,22.00,Yes,-,\n'
        '"Participant 1002","Student B",b@example.com,Submitted,@B,22.00,Yes,-,\n'
        '"Participant 1003","Student C",c@example.com,"No submission",,22.00,Yes,-,\n'
    ),
    "Blackboard": (
        '"Last Name","First Name","Username","Total [Total Pts: up to 27 Score] |7000",'
        '"Quiz [Total Pts: 5 Score] |7002","Week_1 [Total Pts: 22 Score] |7001"\n'
        '"A","Student","student_a","","5.00","@A"\n'
        '"B","Student","STUDENT_B","","","@B"\n'
        '"C","Student","student_c","","",""\n'
    ),
    "Brightspace": (
        "OrgDefinedId,Last Name,First Name,"
        "Week 1 Points Grade <Numeric MaxPoints:22 Weight:10>,End-of-Line Indicator\r\n"
        "#A0001,A,Student,@A,#\r\n#A0002,B,Student,@B,#\r\n#A0003,C,Student,,#"
    ),
}


def gradebook(system, a="", b=""):
    return GRADEBOOKS[system].replace("@A", a).replace("@B", b)
