<?xml version="1.0"?>
<opsa-mef name="cooling" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:noNamespaceSchemaLocation="mef.xsd">
  <label>Cooling</label>
  <define-fault-tree name="loop">
    <define-gate name="top">
      <label xml:lang="en">No cooling</label>
      <or>
        <atleast min="2"><basic-event name="x"/><event name="y" type="basic-event"/></atleast>
        <and><house-event name="on"/><gate name="box.out"/></and>
      </or>
    </define-gate>
    <define-component name="box" role="private">
      <define-gate name="out"><cardinality min="1" max="1"><event name="valve"/><constant value="false"/></cardinality></define-gate>
    </define-component>
    <define-CCF-group name="pumps" model="MGL">
      <members><basic-event name="x"/><basic-event name="y"/></members>
      <distribution><float value="0.1"/></distribution>
      <factors><factor level="2"><float value="0.2"/></factor></factors>
    </define-CCF-group>
  </define-fault-tree>
  <model-data>
    <define-house-event name="on"><constant value="true"/></define-house-event>
    <define-basic-event name="valve">
      <attributes><attribute name="flavor" value="undeveloped"/></attributes>
      <exponential><parameter name="rate" unit="hours-1"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-parameter name="rate" unit="hours-1">
      <switch><case><bool value="false"/><pi/></case><mul><int value="2"/><float value="5e-6"/></mul></switch>
    </define-parameter>
  </model-data>
</opsa-mef>
